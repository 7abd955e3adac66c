// The machine's memory: arrays that never move, as cells hold addresses.
//
// An area begins small, far from all other memory, and grows in place. If the addresses after it are taken all the
// same, the run starts again with a larger area.
#pragma once
#include <sys/mman.h>

#include <algorithm>
#include <atomic>
#include <new>
#include <utility>

#include "cells.h"
#include "containers.h"

namespace wam {

class Area {
    static constexpr size_t huge_page = 2 << 20, small_pages = 256 << 10;
    void* mapping = nullptr;
    size_t mapped = 0;

    static uintptr_t round_up(uintptr_t bytes) { return (bytes + huge_page - 1) & ~(huge_page - 1); }

    // The system takes `wanted` as a hint, and chooses another address if that one is in use.
    static void* map(void* wanted, size_t bytes) {
        return mmap(wanted, bytes, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
    }

    // Areas take turns at places 4 GB apart, in a range of addresses that systems hand out last.
    static void* next_place() {
        constexpr uintptr_t first = uintptr_t(1) << 45, distance = uintptr_t(1) << 32, places = 1 << 13;
        static std::atomic<uintptr_t> taken{0};
        return reinterpret_cast<void*>(first + taken++ % places * distance);
    }

    char* end() const { return static_cast<char*>(mapping) + mapped; }

public:
    // Beyond `limit` there is room for this many cells, so that short runs of instructions need no check.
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

    // Makes room for `bytes` before a run. What the area holds is lost if it was smaller.
    void reserve(size_t bytes) {
        if (mapping && capacity() >= bytes) return;
        release();
        mapped = round_up(bytes + margin * sizeof(Cell)) + 2 * huge_page;
        void* found = map(next_place(), mapped);
        if (found == MAP_FAILED) throw std::bad_alloc();
        mapping = found;
        // A short parse stays within small pages. A long one would spend half its time on their faults.
        char* aligned = reinterpret_cast<char*>(round_up(reinterpret_cast<uintptr_t>(found) + small_pages));
        base = reinterpret_cast<Cell*>(aligned - small_pages);
        limit = reinterpret_cast<Cell*>(end()) - margin;
        hornbeam::prefer_huge_pages(aligned, end() - aligned);
    }

    // Grows in place to hold `bytes`, and a little more. Returns false if the system refuses.
    bool extend(size_t bytes) {
        if (capacity() >= bytes) return true;
        size_t more = round_up(bytes - capacity() + bytes / 8);
        void* found = map(end(), more);
        if (found != end()) {
            if (found != MAP_FAILED) munmap(found, more);
            return false;
        }
        hornbeam::prefer_huge_pages(found, more);
        mapped += more, limit += more / sizeof(Cell);
        return true;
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
