// Threads that work on one sentence together, and the memory that each of them hands out.
#pragma once
#include <algorithm>
#include <atomic>
#include <functional>
#include <memory>
#include <thread>
#include <vector>

namespace hornbeam {

// The calling thread and its workers. They spin, as a job lasts microseconds: too short to sleep between two of them.
class Team {
    std::vector<std::thread> workers;
    std::function<void(int)> job;
    std::atomic<int> round{0}, busy{0};
    std::atomic<bool> dismissed{false}, failed{false};

    void work(int member) {
        try {
            job(member);
        } catch (const std::bad_alloc&) {
            failed = true;
        }
    }

    void serve(int member) {
        for (int done = 0; wait([&] { return round > done; }); ++done) {
            work(member);
            --busy;
        }
    }

public:
    ~Team() { dismiss(); }
    int size() const { return int(workers.size()) + 1; }

    void gather(int size) {
        dismiss();
        dismissed = failed = false;
        round = 0;
        for (int member = 1; member < size; ++member) workers.emplace_back(&Team::serve, this, member);
    }

    void dismiss() {
        dismissed = true;
        for (std::thread& worker : workers) worker.join();
        workers.clear();
    }

    // False if the wait is in vain.
    template <class Condition> bool wait(Condition holds) const {
        for (int spins = 0; !holds(); ++spins) {
            if (dismissed || failed) return false;
            if (spins > 2000) std::this_thread::yield();
        }
        return true;
    }

    // Each member does the job, and is told its own number.
    void run(std::function<void(int)> next) {
        job = std::move(next);
        busy = size() - 1;
        ++round;
        work(0);
        if (!wait([&] { return busy == 0; }) || failed) {
            dismiss();
            throw std::bad_alloc();
        }
    }
};

// A bump allocator. What is taken never moves, so that other threads can read it.
class Arena {
    struct alignas(32) Unit { char bytes[32]; };
    static constexpr size_t min_chunk_units = 1 << 15;
    std::vector<std::pair<std::unique_ptr<Unit[]>, size_t>> chunks;
    size_t chunk = 0, used = 0, total = 0;

public:
    template <class T> T* take(size_t count) {
        size_t units = (count * sizeof(T) + sizeof(Unit) - 1) / sizeof(Unit);
        for (; chunk < chunks.size() && used + units > chunks[chunk].second; ++chunk) used = 0;
        if (chunk == chunks.size())
            chunks.emplace_back(new Unit[std::max(min_chunk_units, units)], std::max(min_chunk_units, units));
        used += units;
        total += units;
        return reinterpret_cast<T*>(chunks[chunk].first.get() + used - units);
    }

    void clear() { chunk = used = total = 0; }
    size_t bytes() const { return total * sizeof(Unit); }
};

}  // namespace hornbeam
