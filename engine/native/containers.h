// The containers that the C++ standard library has no fast version of.
#pragma once
#include <algorithm>
#include <chrono>
#include <cstdint>
#include <cstring>
#include <stdexcept>
#include <string>
#include <utility>
#include <vector>

#include <sys/mman.h>

namespace hornbeam {

// Touching a large block for the first time then takes a few page faults, and not thousands.
inline void prefer_huge_pages([[maybe_unused]] void* block, [[maybe_unused]] size_t bytes) {
#ifdef MADV_HUGEPAGE
    constexpr uintptr_t huge = 1 << 21;
    uintptr_t first = (uintptr_t(block) + huge - 1) & -huge, last = (uintptr_t(block) + bytes) & -huge;
    if (first < last) madvise(reinterpret_cast<void*>(first), last - first, MADV_HUGEPAGE);
#endif
}

template <class T> struct HugePageAllocator {
    using value_type = T;
    HugePageAllocator() = default;
    template <class Other> HugePageAllocator(const HugePageAllocator<Other>&) {}
    bool operator==(const HugePageAllocator&) const { return true; }
    bool operator!=(const HugePageAllocator&) const { return false; }
    void deallocate(T* block, size_t count) { std::allocator<T>().deallocate(block, count); }

    T* allocate(size_t count) {
        T* block = std::allocator<T>().allocate(count);
        prefer_huge_pages(block, count * sizeof(T));
        return block;
    }
};

// A vector that may grow as long as the input.
template <class T> using LongVector = std::vector<T, HugePageAllocator<T>>;

// From three integers to one, by open addressing. -1 stands for "absent".
class IntMap {
    struct Entry { int32_t a, b, c, value; };
    static constexpr size_t min_capacity = 256;
    LongVector<Entry> entries = LongVector<Entry>(min_capacity, Entry{-1, -1, -1, -1});
    size_t mask = min_capacity - 1, count = 0;

    Entry& find(int a, int b, int c) {
        uint64_t hash = (uint32_t(a) | uint64_t(uint32_t(b)) << 32) * 0x9E3779B97F4A7C15u;
        hash = ((hash >> 32) ^ hash ^ uint32_t(c)) * 0xD6E8FEB86659FD93u;
        for (size_t at = hash >> 32;; ++at) {
            Entry& entry = entries[at & mask];
            if (entry.value == -1 || (entry.a == a && entry.b == b && entry.c == c)) return entry;
        }
    }

    __attribute__((noinline)) void grow() {
        LongVector<Entry> old(entries.size() * 2, Entry{-1, -1, -1, -1});
        old.swap(entries);
        mask = entries.size() - 1;
        for (const Entry& entry : old)
            if (entry.value != -1) find(entry.a, entry.b, entry.c) = entry;
    }

    Entry& claim(int a, int b, int c) {
        if (2 * count >= mask) grow();
        Entry& entry = find(a, b, c);
        if (entry.value == -1) {
            entry = Entry{a, b, c, -1};
            ++count;
        }
        return entry;
    }

public:
    int get(int a, int b, int c) { return find(a, b, c).value; }

    // Stores the value and returns the one that it replaces.
    int put(int a, int b, int c, int value) {
        Entry& entry = claim(a, b, c);
        int old = entry.value;
        entry.value = value;
        return old;
    }

    int setdefault(int a, int b, int c, int value) {
        Entry& entry = claim(a, b, c);
        if (entry.value == -1) entry.value = value;
        return entry.value;
    }

    // As a set: true if the key is new.
    bool add(int a, int b, int c) { return put(a, b, c, 0) == -1; }

    // Keeps room for as many entries as it had, so that a run of like sentences never reallocates.
    void clear() {
        if (count == 0) return;
        size_t room = entries.size();
        while (room > min_capacity && room > 64 * count) room /= 2;
        if (room > (1u << 20)) room = min_capacity;
        if (room != entries.size()) LongVector<Entry>(room).swap(entries);
        std::memset(entries.data(), 0xFF, room * sizeof(Entry));
        mask = room - 1;
        count = 0;
    }

    size_t size() const { return count; }
    size_t bytes() const { return entries.size() * sizeof(Entry); }

    template <class Archive> void transfer(Archive& archive) {
        archive.serialise(entries), archive.serialise_value(mask), archive.serialise_value(count);
    }
};

// From two integers to a node, for one position at a time. It stays small enough for the processor's first cache,
// and is never wiped: the numbers of nodes only rise, so what is left from earlier positions is known by its age.
class ColumnIndex {
    struct Entry { uint64_t key; int64_t age; };
    static constexpr size_t min_capacity = 256, max_kept_capacity = 1 << 14;
    std::vector<Entry> entries = std::vector<Entry>(min_capacity, Entry{0, -1});
    size_t mask = min_capacity - 1, count = 0;
    // An entry's age is its node plus `base`. Below `oldest`, it is free.
    int64_t base = 0, oldest = 0, newest = 0;

    Entry& find(uint64_t key) {
        for (size_t at = key * 0x9E3779B97F4A7C15u >> 37;; ++at) {
            Entry& entry = entries[at & mask];
            if (entry.age < oldest || entry.key == key) return entry;
        }
    }

    __attribute__((noinline)) void resize(size_t size) {
        std::vector<Entry> old(size, Entry{0, -1});
        old.swap(entries);
        mask = size - 1;
        for (const Entry& entry : old)
            if (entry.age >= oldest) find(entry.key) = entry;
    }

    static uint64_t key_of(int a, int b) { return uint32_t(a) | uint64_t(uint32_t(b)) << 32; }

public:
    void next_column() { oldest = newest + 1, count = 0; }

    void next_sentence() {
        next_column();
        base = oldest;
        if (entries.size() > max_kept_capacity) resize(min_capacity);
    }

    int get(int a, int b) {
        int64_t age = find(key_of(a, b)).age;
        return age < oldest ? -1 : int(age - base);
    }

    // `fresh` must be above all the nodes of this sentence that it has had.
    int setdefault(int a, int b, int fresh) {
        Entry& entry = find(key_of(a, b));
        if (entry.age >= oldest) return int(entry.age - base);
        entry = Entry{key_of(a, b), newest = base + fresh};
        if (4 * ++count > mask) resize(2 * entries.size());
        return fresh;
    }

    size_t bytes() const { return entries.size() * sizeof(Entry); }
};

// A pair in one of the `Lists`, and the cell after it or -1.
struct Cell { int first, second, next; };

// From two integers to a list of pairs, newest first.
class Lists {
    static constexpr size_t max_grid_size = 1 << 22;
    IntMap heads;
    std::vector<Cell> cells;
    // Where the keys are known to be small, they index this in place of the map. It holds each head plus `base`,
    // so raising that clears it.
    std::vector<int> grid;
    size_t columns = 0;
    int base = 0;

public:
    // True if the list was empty.
    bool add(int a, int b, int first, int second) {
        int fresh = int(cells.size());
        int next = columns ? std::max(std::exchange(grid[a * columns + b], base + fresh) - base, -1)
                           : heads.put(a, b, 0, fresh);
        cells.push_back(Cell{first, second, next});
        return next == -1;
    }

    int head(int a, int b) { return columns ? std::max(grid[a * columns + b] - base, -1) : heads.get(a, b, 0); }
    Cell cell(int at) const { return cells[at]; }

    void clear() {
        base += int(cells.size());
        if (base > 1 << 30) grid.assign(grid.size(), -1), base = 0;
        heads.clear(), cells.clear();
    }

    // Clears it, for keys below these bounds.
    void reshape(size_t a_bound, size_t b_bound) {
        clear();
        columns = a_bound <= max_grid_size / b_bound ? b_bound : 0;
        if (grid.size() < a_bound * columns) grid.resize(a_bound * columns, -1);
    }

    size_t size() const { return cells.size(); }
    size_t bytes() const { return heads.bytes() + cells.capacity() * sizeof(Cell); }
    template <class Archive> void transfer(Archive& archive) { heads.transfer(archive), archive.serialise(cells); }
};

// Rows of bits in one block. A row is named by the offset of its first word.
class Bits {
    std::vector<uint64_t> words;

public:
    size_t add_row(size_t bits) {
        size_t row = words.size();
        words.resize(row + (bits + 63) / 64);
        return row;
    }
    bool has(size_t row, unsigned bit) const { return words[row + bit / 64] >> bit % 64 & 1; }

    // True if the bit was clear.
    bool add(size_t row, unsigned bit) { return merge(row + bit / 64, uint64_t(1) << bit % 64) != 0; }

    // Sets some bits of one word, and returns those of them that were clear.
    uint64_t merge(size_t at, uint64_t bits) {
        uint64_t fresh = bits & ~words[at];
        words[at] |= bits;
        return fresh;
    }
    uint64_t word(size_t at) const { return words[at]; }

    // So many bits from this one on, but at most 64.
    uint64_t run(size_t row, unsigned bit, unsigned count) const {
        size_t at = row + bit / 64;
        unsigned shift = bit % 64;
        uint64_t found = words[at] >> shift;
        if (shift && shift + count > 64) found |= words[at + 1] << (64 - shift);
        return count < 64 ? found & ((uint64_t(1) << count) - 1) : found;
    }

    void clear() { words.clear(); }
    size_t bytes() const { return words.size() * sizeof(uint64_t); }

    // Rows are mostly zero, and only the other words are stored.
    template <class Archive> void transfer(Archive& archive) {
        size_t size = words.size();
        archive.serialise_value(size);
        words.reserve(size), prefer_huge_pages(words.data(), size * sizeof(uint64_t));
        words.resize(size);
        for (size_t first = 0; first < size; first += 64) {
            uint64_t present = 0;
            if (!archive.reads())
                for (size_t at = first; at < std::min(first + 64, size); ++at) present |= uint64_t(words[at] != 0) << at % 64;
            archive.serialise_value(present);
            for (; present; present &= present - 1) archive.serialise_value(words[first + __builtin_ctzll(present)]);
        }
    }
};

// Containers as bytes, for the cache on disk. The same calls write them and read them back.
class Archive {
    size_t done = 0;
    bool is_reading = false;

    void serialise_bytes(void* place, size_t size) {
        if (!is_reading) return void(data.append(static_cast<char*>(place), size));
        if (size > data.size() - done) throw std::invalid_argument("the stored table is too short");
        if (size) std::memcpy(place, data.data() + std::exchange(done, done + size), size);
    }

public:
    std::string data;
    bool reads() const { return is_reading; }
    void start_reading() { is_reading = true; }

    template <class T> void serialise_value(T& value) { serialise_bytes(&value, sizeof value); }
    template <class Container> void serialise(Container& container) { container.transfer(*this); }

    template <class T, class Allocator> void serialise(std::vector<T, Allocator>& values) {
        size_t size = values.size();
        serialise_value(size);
        if (is_reading && size > data.size()) throw std::invalid_argument("the stored table is too short");
        values.resize(size);
        serialise_bytes(values.data(), size * sizeof(T));
    }
};

inline int lowest_bit(uint64_t bits) { return __builtin_ctzll(bits); }

inline uint64_t digest_with(uint64_t digest, int part) {
    digest = (digest * 0x9E3779B97F4A7C15u + uint32_t(part)) * 0x2545F4914F6CDD1Du;
    return digest ^ digest >> 29;
}

inline double now() {
    return std::chrono::duration<double>(std::chrono::steady_clock::now().time_since_epoch()).count();
}

// Counts stop at the largest value, which then means "at least so many".
inline uint64_t capped_sum(uint64_t a, uint64_t b) {
    return __builtin_add_overflow(a, b, &a) ? UINT64_MAX : a;
}
inline uint64_t capped_product(uint64_t a, uint64_t b) {
    return __builtin_mul_overflow(a, b, &a) ? UINT64_MAX : a;
}

}  // namespace hornbeam
