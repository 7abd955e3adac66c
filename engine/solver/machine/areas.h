// The machine's memory: arrays that never move, as cells hold addresses.
//
// An area is mapped in full, but the system provides only the pages that are touched. One that overflows cannot be
// extended in place, so the run starts again with a larger one.
#pragma once
#include <sys/mman.h>

#include <algorithm>
#include <new>
#include <utility>

#include "cells.h"

namespace wam {

class Area {
    static constexpr size_t huge_page = 2 << 20, small_pages = 256 << 10;
    void* mapping = nullptr;
    size_t mapped = 0;

public:
    // Beyond `limit` there is room for so many cells, so that short runs of instructions need no check.
    static constexpr size_t margin = 1 << 14;
    Cell *base = nullptr, *limit = nullptr;
    // The most that has been seen in use since it was mapped.
    size_t touched = 0;

    Area() = default;
    Area(const Area&) = delete;
    ~Area() { release(); }

    void swap(Area& other) {
        std::swap(mapping, other.mapping), std::swap(mapped, other.mapped), std::swap(touched, other.touched);
        std::swap(base, other.base), std::swap(limit, other.limit);
    }

    size_t capacity() const { return (limit - base) * sizeof(Cell); }

    void release() {
        if (mapping) munmap(mapping, mapped);
        mapping = base = limit = nullptr;
        touched = 0;
    }

    // What it holds is lost if it has to grow.
    void reserve(size_t bytes) {
        bytes = (bytes + 7) & ~size_t(7);
        if (mapping && capacity() >= bytes) return;
        release();
        mapped = bytes + margin * sizeof(Cell) + huge_page;
        void* found = mmap(nullptr, mapped, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
        if (found == MAP_FAILED) throw std::bad_alloc();
        mapping = found;
        // A short parse stays within small pages. A long one would spend half its time on their faults.
        uintptr_t start = reinterpret_cast<uintptr_t>(found);
        uintptr_t aligned = (start + small_pages + huge_page - 1) & ~(huge_page - 1);
        base = reinterpret_cast<Cell*>(aligned - small_pages);
        limit = base + bytes / sizeof(Cell);
#ifdef MADV_HUGEPAGE
        if (aligned < start + mapped)
            madvise(reinterpret_cast<void*>(aligned), start + mapped - aligned, MADV_HUGEPAGE);
#endif
    }

    HOT bool holds(Cell pointer) const {
        return pointer - reinterpret_cast<Cell>(base) < reinterpret_cast<Cell>(limit) - reinterpret_cast<Cell>(base);
    }

    // The bytes below `top`.
    size_t note_use(const void* top) {
        size_t used = static_cast<const char*>(top) - reinterpret_cast<char*>(base);
        touched = std::max(touched, used);
        return used;
    }
};

}  // namespace wam
