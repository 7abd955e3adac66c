// A function with this mark is compiled twice, and the loader picks the version that the processor can run.
#pragma once
#include <cstdint>

// Clang 19 leaves out inline functions that only such a function calls, and the module then cannot be loaded.
#if defined(__x86_64__) && defined(__GLIBC__) && !defined(__clang__)
#define FOR_EACH_PROCESSOR __attribute__((target_clones("avx2", "default")))
#else
#define FOR_EACH_PROCESSOR
#endif
