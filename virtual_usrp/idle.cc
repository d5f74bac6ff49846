// SPDX-License-Identifier: GPL-3.0-or-later

#include "idle.h"

#include "interprocess.h"

#include <dirent.h>
#include <fcntl.h>
#include <sys/resource.h>
#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>
#include <cstring>
#include <mutex>
#include <vector>

namespace gr::cooprelay::virtual_usrp {

namespace {

constexpr double shortest_nap = 30e-6;
constexpr double longest_nap = 2e-3;

//! How often the other threads have gone to sleep.
long naps_of_others()
{
    rusage all{};
    rusage own{};
    getrusage(RUSAGE_SELF, &all);
    getrusage(RUSAGE_THREAD, &own);
    return all.ru_nvcsw - own.ru_nvcsw;
}

//! The states of this process's threads. Their files stay open, as opening costs more than reading.
class thread_states
{
public:
    //! A thread seen asleep may be woken by one that sleeps before it is seen: hence the naps.
    bool others_sleep()
    {
        const long naps = naps_of_others();
        return none_runs() && naps_of_others() == naps;
    }

private:
    struct thread {
        pid_t number;
        int file;
    };

    bool none_runs()
    {
        if (!d_folder) {
            return true;
        }
        struct stat folder = {}; // it has two links, and one more for each thread
        fstat(dirfd(d_folder), &folder);
        if (d_has_lost_one || folder.st_nlink != 2 + d_threads.size()) {
            list_threads();
        }
        const pid_t self = gettid();
        const auto busy = std::find_if(d_threads.begin(), d_threads.end(), [&](const thread& one) {
            return one.number != self && may_run(one);
        });
        if (busy == d_threads.end()) {
            return true;
        }
        // The same few threads do most of the work, so the next search begins with this one.
        std::rotate(d_threads.begin(), busy, busy + 1);
        return false;
    }

    void list_threads()
    {
        for (const thread& one : d_threads) {
            close(one.file);
        }
        d_threads.clear();
        d_has_lost_one = false;
        rewinddir(d_folder);
        while (const dirent* entry = readdir(d_folder)) {
            const std::string name = entry->d_name;
            if (name[0] == '.') {
                continue;
            }
            const int file =
                openat(dirfd(d_folder), (name + "/stat").c_str(), O_RDONLY | O_CLOEXEC);
            if (file >= 0) {
                d_threads.push_back({ std::stoi(name), file });
            }
        }
    }

    bool may_run(const thread& one)
    {
        char line[64] = {}; // "NUMBER (NAME) STATE ..."
        if (pread(one.file, line, sizeof(line) - 3, 0) <= 0) {
            d_has_lost_one = true; // it has ended, and one that is not listed may have begun
            return true;
        }
        const char* name_end = std::strrchr(line, ')');
        return name_end && (name_end[2] == 'R' || name_end[2] == 'D');
    }

    DIR* d_folder = opendir("/proc/self/task");
    std::vector<thread> d_threads;
    bool d_has_lost_one = false;
};

} // namespace

bool wait_until_idle(double seconds)
{
    // With several radios in a process, one thread watches for all, and the others sleep on it.
    static std::mutex watching;
    static std::atomic<std::uint64_t> tickets = 0;
    static std::uint64_t served = 0;
    static thread_states threads;

    const double deadline = wall_time() + seconds;
    const std::uint64_t ticket = ++tickets;
    const std::lock_guard lock(watching);
    for (double nap = shortest_nap; served < ticket; nap = std::min(1.5 * nap, longest_nap)) {
        sleep_for(nap);
        const std::uint64_t waiting = tickets;
        if (threads.others_sleep()) {
            served = waiting;
        } else if (wall_time() > deadline) {
            return false;
        }
    }
    return true;
}

} // namespace gr::cooprelay::virtual_usrp
