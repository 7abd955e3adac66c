// The CKY table of best log probabilities, written for the vector units.
//
// A row holds the scores of one symbol from one start, with a lane for each end. Starts are taken from right to
// left, each in two phases:
//
//   cells   A[i,j] = max over k and B of  B[i,k] + tail(A,B)[k,j],  closed under unit rules
//   tails   tail(A,B)[i,j] = the best score of the rest of a rule A -> B ...,  by a walk of the trie of rules
//
// So the prefixes of long rules live only during a walk, in the first-level cache, and a prefix that the words rule
// out cuts off all its rules.
#pragma once
#include <cmath>
#include <cstdint>

#include "containers.h"
#include "processors.h"
#include "team.h"

namespace hornbeam {

constexpr int lanes = 8;
constexpr float log_zero = -INFINITY;
typedef float Lanes __attribute__((vector_size(4 * lanes), aligned(4), may_alias));
#define LANES_AT(pointer) (*(Lanes*)(pointer))
#define KEEP_MAX(best, value) do { Lanes other = (value); (best) = other > (best) ? other : (best); } while (false)

// An edge of the trie. `weight` is that of the rule that ends with it; `first` and `last` are the edges that go on.
struct Branch { int symbol, slot, mother, first, last; float weight; };

// While `fill` works on one start, the rows and tails of all later starts are final.
class ScoreTable {
    // A score with its end, or with its symbol.
    struct Entry { int at; float score; };
    // The best scores of the rest of a mother's rules after one left corner, by end; `weight` is still to be added.
    struct Tail { const float* row; int mother; float weight; };
    // An array that something else owns.
    template <class T> struct Slice {
        T* data = nullptr;
        int size = 0;
        T* begin() const { return data; }
        T* end() const { return data + size; }
    };
    // One level of a walk: the edges still to take, and the number and the ends of the prefixes so far.
    struct Frame { int next, last, size; uint64_t ends; };
    // What one thread of the team has to itself.
    struct alignas(64) Member {
        Arena arena;
        std::vector<Frame> frames;
        std::vector<Entry> prefixes;
        std::vector<const float*> rights;
        std::vector<float> lefts, sums;
        std::vector<int> splits, improved;
        int64_t steps = 0;
    };

    // The grammar. By symbol: the branches that begin long rules, the unit rules, and the mothers that it can end.
    int nonterminals = 0;
    std::vector<Branch> branches;
    std::vector<std::vector<int>> corners, ended;
    std::vector<std::vector<Entry>> units;

    // The sentence.
    std::vector<int> words;
    std::vector<uint64_t> starts;       // by symbol, where it starts, modulo 64
    int length = 0, blocks = 0;
    float beam = INFINITY;
    std::vector<const float*> rows;     // by nonterminal and start
    std::vector<Slice<Tail>> tails;     // by start and first daughter; the word before counts as one more nonterminal
    std::vector<float> building;        // the rows of the present start, by block and nonterminal
    std::vector<Slice<Entry>> cells;    // of the present start, by end
    std::vector<Entry> cell_entries;
    std::vector<int> possible;
    std::vector<char> is_marked;
    std::atomic<int> closed{0}, taken{0};
    std::vector<Member> members;
    Team team;

    // What `retrace` has kept.
    IntMap kept_ids, retraced;
    std::vector<Slice<Entry>> kept;

    static uint64_t bit(int position) { return uint64_t(1) << (position & 63); }
    const float*& row(int symbol, int start) { return rows[size_t(symbol) * (length + 1) + start]; }
    float* block_of(int end) { return building.data() + size_t(end / lanes) * nonterminals * lanes; }
    Slice<Tail>& tails_after(int symbol, int start) {
        return tails[size_t(start) * (nonterminals + 1) + std::min(symbol, nonterminals)];
    }

    // A row is indexed by its ends, and has no blocks for those before its start.
    float* new_row(Member& member, int start) {
        int skipped = (start + 1) / lanes * lanes;
        float* data = member.arena.take<float>(blocks * lanes - skipped);
        std::fill_n(data, blocks * lanes - skipped, log_zero);
        return data - skipped;
    }

    FOR_EACH_PROCESSOR void fill_block(Member& member, int start, int block) {
        float* out = block_of(block * lanes);
        for (int symbol = 0; symbol < nonterminals; ++symbol) LANES_AT(out + symbol * lanes) = Lanes{} + log_zero;
        for (int split = start + 1; split < (block + 1) * lanes && split <= length; ++split) {
            if (split / lanes == block) {
                close_cell(member, start, split);
                closed.store(split, std::memory_order_release);
            } else if (!team.wait([&] { return closed.load(std::memory_order_acquire) >= split; })) {
                return;
            }
            if (split == length || (split + 1) / lanes > block) break;
            for (Entry left : cells[split]) {
                Slice<Tail> found = tails_after(left.at, split);
                member.steps += found.size;
                for (Tail tail : found)
                    KEEP_MAX(LANES_AT(out + tail.mother * lanes),
                          LANES_AT(tail.row + block * lanes) + (left.score + tail.weight));
            }
        }
    }

    void close_cell(Member& member, int start, int end) {
        float* scores = block_of(end) + end % lanes;
        Entry* cell = cell_entries.data() + size_t(end) * (nonterminals + 1);
        int size = 0;
        auto add_unit_rules = [&](int symbol, float score) {
            for (Entry unit : units[symbol]) {
                float& old = scores[unit.at * lanes];
                if (score + unit.score <= old) continue;
                if (old == log_zero) cell[size++].at = unit.at;
                old = score + unit.score;
                member.improved.push_back(unit.at);
            }
        };
        for (int symbol = 0; symbol < nonterminals; ++symbol) {
            cell[size].at = symbol;
            size += scores[symbol * lanes] > log_zero;
        }
        member.improved.clear();
        for (int at = 0, found = size; at < found; ++at) add_unit_rules(cell[at].at, scores[cell[at].at * lanes]);
        if (end == start + 1) add_unit_rules(words[start], 0);
        for (size_t at = 0; at < member.improved.size(); ++at)
            add_unit_rules(member.improved[at], scores[member.improved[at] * lanes]);

        float min_score = log_zero;
        if (beam < INFINITY && 1 < end - start && end - start < length)
            for (int at = 0; at < size; ++at) min_score = std::max(min_score, scores[cell[at].at * lanes] - beam);
        int survivors = 0;
        for (int at = 0; at < size; ++at) {
            float& score = scores[cell[at].at * lanes];
            if (score < min_score) score = log_zero;
            else cell[survivors++] = Entry{cell[at].at, score};
        }
        if (end == start + 1) cell[survivors++] = Entry{words[start], 0};
        cells[end] = {cell, survivors};
    }

    void keep_rows(int start) {
        for (int end = start + 1; end <= length; ++end)
            for (Entry entry : cells[end]) {
                if (entry.at >= nonterminals) continue;
                const float*& found = row(entry.at, start);
                if (!found) found = new_row(members[0], start), starts[entry.at] |= bit(start);
                const_cast<float*>(found)[end] = entry.score;
            }
    }

    // Goes on from one edge of the trie, between two positions. The scores of the rules that end raise `best`,
    // which is made when it is first needed. With `keep`, those of all prefixes are kept instead.
    FOR_EACH_PROCESSOR void walk(Member& member, int first, int last, int start, int limit, bool keep, float*& best) {
        Frame* frame = member.frames.data();
        Entry* prefix = member.prefixes.data();
        float* sums = member.sums.data();
        *frame = Frame{first, last, 1, bit(start)};
        *prefix = Entry{start, 0};
        while (true) {
            for (; frame->next == frame->last; --frame, prefix -= length + 1)
                if (frame == member.frames.data()) return;
            const Branch& branch = branches[frame->next++];
            if (!(starts[branch.symbol] & frame->ends)) continue;
            Entry* longer = prefix + length + 1;
            bool ends = !keep && branch.weight > log_zero;
            int size = 0;
            if (branch.symbol >= nonterminals) {
                for (int at = 0; at < frame->size; ++at) {
                    longer[size] = Entry{prefix[at].at + 1, prefix[at].score};
                    size += (words[prefix[at].at] == branch.symbol) & (prefix[at].at < limit);
                }
                member.steps += size;
                if (ends && size && !best) best = new_row(member, start);
                for (int at = 0; ends && at < size; ++at)
                    best[longer[at].at] = std::max(best[longer[at].at], longer[at].score + branch.weight);
            } else {
                const float** rights = member.rights.data();
                float* lefts = member.lefts.data();
                int *splits = member.splits.data(), count = 0;
                for (int at = 0; at < frame->size; ++at) {
                    rights[count] = row(branch.symbol, splits[count] = prefix[at].at);
                    lefts[count] = prefix[at].score;
                    count += rights[count] != nullptr;
                }
                if (!count) continue;
                if (ends && !best) best = new_row(member, start);
                for (int end = (splits[0] + 1) / lanes * lanes, reach = 0; end <= limit; end += lanes) {
                    while (reach < count && splits[reach] + 1 < end + lanes) ++reach;
                    Lanes sum = Lanes{} + log_zero;
                    for (int at = 0; at < reach; ++at) KEEP_MAX(sum, LANES_AT(rights[at] + end) + lefts[at]);
                    member.steps += reach;
                    LANES_AT(sums + end) = sum;
                    if (ends) KEEP_MAX(LANES_AT(best + end), sum + branch.weight);
                }
                for (int end = splits[0] + 1; (keep || branch.first < branch.last) && end <= limit; ++end) {
                    longer[size] = Entry{end, sums[end]};
                    size += sums[end] > log_zero;
                }
            }
            if (size && keep) keep_prefix(branch, start, longer, size);
            if (size && branch.first < branch.last) {
                *++frame = Frame{branch.first, branch.last, size, 0};
                for (int at = 0; at < size; ++at) frame->ends |= bit(longer[at].at);
                prefix = longer;
            }
        }
    }

    void keep_prefix(const Branch& branch, int start, const Entry* entries, int size) {
        if (kept_ids.put(branch.slot, start, 0, int(kept.size())) == -1 && branch.weight > log_zero)
            finished.add(branch.mother, start, branch.slot, 0);
        kept.push_back({members[0].arena.take<Entry>(size), size});
        std::copy_n(entries, size, kept.back().data);
    }

    void find_tails(Member& member, int symbol, int start) {
        Slice<Tail> found{member.arena.take<Tail>(corners[symbol].size()), 0};
        for (int at : corners[symbol]) {
            const Branch &corner = branches[at], &second = branches[corner.first];
            Tail tail{nullptr, corner.mother, 0};
            if (corner.first + 1 == corner.last && second.first == second.last && second.symbol < nonterminals) {
                tail = Tail{row(second.symbol, start), corner.mother, second.weight};
            } else {
                float* best = nullptr;
                walk(member, corner.first, corner.last, start, length, false, best);
                tail.row = best;
            }
            if (tail.row) found.data[found.size++] = tail;
        }
        tails_after(symbol, start) = found;
    }

    // Only a symbol that can end with the word before needs tails.
    void list_possible(int word) {
        possible.assign(1, word);
        for (size_t at = 0; at < possible.size(); ++at)
            for (int mother : ended[possible[at]])
                if (!is_marked[mother]) is_marked[mother] = true, possible.push_back(mother);
        for (int symbol : possible) is_marked[symbol] = false;
    }

public:
    // By mother and start, the slots in which `retrace` has seen a rule end.
    Lists finished;
    int longest_rule = 1;

    void set_symbols(int nonterminal_count, int count) {
        nonterminals = nonterminal_count;
        corners.resize(count), ended.resize(count), units.resize(count), is_marked.resize(count);
        starts.resize(count);
    }

    void add_branch(Branch branch, int depth) {
        longest_rule = std::max(longest_rule, depth);
        if (depth == 1 && branch.first < branch.last) corners[branch.symbol].push_back(int(branches.size()));
        if (depth == 1 && branch.weight > log_zero) units[branch.symbol].push_back(Entry{branch.mother, branch.weight});
        std::vector<int>& mothers = ended[branch.symbol];
        if (branch.weight > log_zero && std::find(mothers.begin(), mothers.end(), branch.mother) == mothers.end())
            mothers.push_back(branch.mother);
        branches.push_back(branch);
    }

    void begin(const std::vector<int>& sentence, float width, int threads) {
        std::fill_n(starts.begin(), nonterminals, 0);
        for (int at = 0; at < length; ++at) starts[words[at]] = 0;
        // The last entry stands for the end, and is no word.
        words = sentence, length = int(words.size()) - 1, blocks = length / lanes + 1, beam = width;
        for (int at = 0; at < length; ++at) starts[words[at]] |= bit(at);
        rows.assign(size_t(nonterminals) * (length + 1), nullptr);
        tails.assign(size_t(nonterminals + 1) * (length + 1), {});
        building.resize(size_t(nonterminals) * blocks * lanes);
        cells.resize(length + 1), cell_entries.resize(tails.size());
        kept_ids.clear(), retraced.clear(), kept.clear(), finished.clear();
        members.resize(threads);
        for (Member& member : members) {
            member.arena.clear(), member.steps = 0;
            size_t depth = std::min(longest_rule, length) + 2;
            member.frames.resize(depth), member.prefixes.resize(depth * (length + 1));
            member.rights.resize(length + 1), member.lefts.resize(length + 1), member.splits.resize(length + 1);
            member.sums.resize(blocks * lanes);
        }
        team.gather(threads);
    }

    // The members share out the cells by blocks of ends, and then the tails by first daughter.
    void fill(int start) {
        closed = start, taken = 0;
        team.run([&](int me) {
            for (int block = (start + 1) / lanes; block < blocks; ++block)
                if (block % team.size() == me) fill_block(members[me], start, block);
        });
        keep_rows(start);
        if (start == 0) return;
        list_possible(words[start - 1]);
        team.run([&](int me) {
            for (size_t at; (at = taken++) < possible.size();)
                if (!corners[possible[at]].empty()) find_tails(members[me], possible[at], start);
        });
    }

    void finish() { team.dismiss(); }

    // Works out again the prefixes of one mother's rules, which are the edges from `first` to `last`.
    void retrace(int first, int last, int start, int end) {
        if (retraced.get(first, start, 0) >= end) return;
        retraced.put(first, start, 0, end);
        float* unused = nullptr;
        walk(members[0], first, last, start, end, true, unused);
    }

    float symbol_score(int symbol, int start, int end) {
        if (symbol >= nonterminals) return end == start + 1 && words[start] == symbol ? 0 : log_zero;
        return end > start && row(symbol, start) ? row(symbol, start)[end] : log_zero;
    }

    float prefix_score(int slot, int start, int end) {
        int at = kept_ids.get(slot, start, 0);
        for (Entry entry : at == -1 ? Slice<Entry>{} : kept[at])
            if (entry.at == end) return entry.score;
        return log_zero;
    }

    int64_t steps() const {
        int64_t sum = 0;
        for (const Member& member : members) sum += member.steps;
        return sum;
    }

    size_t bytes() const {
        size_t sum = 0;
        for (const Member& member : members) sum += member.arena.bytes();
        return sum;
    }
};

}  // namespace hornbeam
