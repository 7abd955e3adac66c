// A parse tree as an array of nodes in preorder. The root is the first.
#pragma once

#include <cstdint>

namespace hornbeam {

// The words are implicit: they are the input's tokens in the gaps between a node's daughters.
struct TreeNode {
    // An index into the labels. If it is negative, the node is a leaf, and ~label is an index into a list of words.
    // Such a leaf replaces the tokens from `start` to `end`.
    int32_t label;
    int32_t start, end;  // token positions
    int32_t after;       // the index past the node's subtree
};

}  // namespace hornbeam
