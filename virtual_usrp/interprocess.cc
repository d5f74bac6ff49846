// SPDX-License-Identifier: GPL-3.0-or-later

#include "interprocess.h"

#include <linux/futex.h>
#include <sys/shm.h>
#include <sys/socket.h>
#include <sys/stat.h>
#include <sys/syscall.h>
#include <sys/un.h>
#include <unistd.h>

#include <cerrno>
#include <chrono>
#include <climits>
#include <mutex>
#include <set>
#include <system_error>
#include <thread>
#include <utility>

namespace gr::cooprelay::virtual_usrp {

namespace {

//! The names that this process holds. It is never destroyed, as a device may outlive statics.
struct own_claims {
    std::mutex mutex;
    std::set<std::string> names;
}& held = *new own_claims;

[[noreturn]] void fail(const char* what)
{
    throw std::system_error(errno, std::generic_category(), what);
}

int open_socket()
{
    const int opened = socket(AF_UNIX, SOCK_DGRAM | SOCK_CLOEXEC, 0);
    if (opened < 0) {
        fail("cannot make a local socket");
    }
    return opened;
}

//! Apply bind() or connect() to a name.
template <typename Call>
bool at_name(Call call, int socket, const std::string& name)
{
    const std::string full = "cooprelay-usrp/" + std::to_string(geteuid()) + "/" + name;
    sockaddr_un address{ AF_UNIX, {} };
    const std::size_t length = full.copy(address.sun_path + 1, sizeof(address.sun_path) - 1);
    const socklen_t size = offsetof(sockaddr_un, sun_path) + 1 + length;
    return call(socket, reinterpret_cast<const sockaddr*>(&address), size) == 0;
}

//! The number of this thread's network namespace, or 0 on a system that does not tell it.
ino_t network_namespace()
{
    struct stat file = {};
    return stat("/proc/thread-self/ns/net", &file) == 0 ? file.st_ino : 0;
}

std::shared_ptr<void> attach(int segment)
{
    void* memory = shmat(segment, nullptr, 0);
    if (reinterpret_cast<std::intptr_t>(memory) == -1) {
        return nullptr;
    }
    return { memory, shmdt };
}

} // namespace

double wall_time()
{
    const auto now = std::chrono::steady_clock::now().time_since_epoch();
    return std::chrono::duration<double>(now).count();
}

void sleep_for(double seconds)
{
    std::this_thread::sleep_for(std::chrono::duration<double>(seconds));
}

std::optional<claim> claim::try_to_take(const std::string& name)
{
    claim taken(open_socket());
    if (at_name(bind, taken.d_socket, name)) {
        const std::lock_guard lock(held.mutex);
        held.names.insert(taken.d_name = name);
        return taken;
    }
    if (errno != EADDRINUSE) {
        fail("cannot name a local socket");
    }
    return std::nullopt;
}

bool claim::is_taken(const std::string& name)
{
    const claim probe(open_socket());
    return at_name(connect, probe.d_socket, name);
}

bool claim::is_taken_by_another_process(const std::string& name)
{
    const bool is_held = is_taken(name);
    const std::lock_guard lock(held.mutex);
    return is_held && held.names.count(name) == 0;
}

claim::claim(claim&& other) noexcept
    : d_socket(std::exchange(other.d_socket, -1)), d_name(std::exchange(other.d_name, {}))
{
}

claim::~claim()
{
    if (d_socket >= 0) {
        const std::lock_guard lock(held.mutex);
        held.names.erase(d_name);
        close(d_socket);
    }
}

std::shared_ptr<void> attach_memory(const std::string& name, std::size_t bytes)
{
    const std::string full = name + "/" + std::to_string(network_namespace());
    shm_info summary{};
    const int last = shmctl(0, SHM_INFO, reinterpret_cast<shmid_ds*>(&summary));
    for (int index = 0; index <= last; ++index) {
        shmid_ds found{};
        const int segment = shmctl(index, SHM_STAT, &found);
        if (segment >= 0 && found.shm_perm.cuid == geteuid() && found.shm_segsz == bytes) {
            auto memory = attach(segment);
            if (memory && full.compare(static_cast<const char*>(memory.get())) == 0) {
                return memory;
            }
        }
    }
    const int segment = shmget(IPC_PRIVATE, bytes, IPC_CREAT | SHM_NORESERVE | 0600);
    if (segment < 0) {
        fail("cannot get shared memory");
    }
    auto memory = attach(segment);
    shmctl(segment, IPC_RMID, nullptr); // Linux lets others attach until the last has left
    if (!memory) {
        fail("cannot attach shared memory");
    }
    full.copy(static_cast<char*>(memory.get()), name_bytes - 1);
    return memory;
}

void robust_mutex::initialise()
{
    pthread_mutexattr_t attributes;
    pthread_mutexattr_init(&attributes);
    pthread_mutexattr_setpshared(&attributes, PTHREAD_PROCESS_SHARED);
    pthread_mutexattr_setrobust(&attributes, PTHREAD_MUTEX_ROBUST);
    pthread_mutex_init(&d_mutex, &attributes);
    pthread_mutexattr_destroy(&attributes);
}

void robust_mutex::lock()
{
    if (pthread_mutex_lock(&d_mutex) == EOWNERDEAD) {
        pthread_mutex_consistent(&d_mutex);
    }
}

void robust_mutex::unlock() { pthread_mutex_unlock(&d_mutex); }

void bell::ring()
{
    ++d_rings;
    syscall(SYS_futex, &d_rings, FUTEX_WAKE, INT_MAX, nullptr, nullptr, 0);
}

void bell::wait(std::uint32_t rings, double seconds)
{
    const auto whole = static_cast<time_t>(seconds);
    const timespec timeout{ whole, static_cast<long>(1e9 * (seconds - whole)) };
    syscall(SYS_futex, &d_rings, FUTEX_WAIT, rings, &timeout, nullptr, 0);
}

} // namespace gr::cooprelay::virtual_usrp
