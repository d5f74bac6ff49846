// SPDX-License-Identifier: GPL-3.0-or-later

#pragma once

// What processes share. The kernel takes all of it back when they end, however they end.

#include <atomic>
#include <cstddef>
#include <cstdint>
#include <memory>
#include <optional>
#include <pthread.h>
#include <string>

namespace gr::cooprelay::virtual_usrp {

//! Seconds on a clock that all processes share.
double wall_time();
void sleep_for(double seconds);

//! A name that one process of this user holds at a time: an abstract Unix socket that carries
//! nothing.
class claim
{
public:
    static std::optional<claim> try_to_take(const std::string& name);
    static bool is_taken(const std::string& name);
    static bool is_taken_by_another_process(const std::string& name);

    claim(claim&& other) noexcept;
    ~claim();

private:
    explicit claim(int socket) : d_socket(socket) {}

    int d_socket;
    std::string d_name; //!< empty unless it is held
};

/*!
 * Attach the memory of this name and size, or make it, zeroed. It has no file: it is a System V
 * segment already marked for removal. Its first name_bytes hold the name. Hold a claim meanwhile.
 * Like a claim, the name holds only within this network namespace.
 */
std::shared_ptr<void> attach_memory(const std::string& name, std::size_t bytes);
constexpr std::size_t name_bytes = 64;

//! A mutex in shared memory that outlives a killed owner.
class robust_mutex
{
public:
    void initialise();
    void lock();
    void unlock();

private:
    pthread_mutex_t d_mutex;
};

//! A wake-up call in shared memory. Unlike a condition variable, it survives a killed waiter.
class bell
{
public:
    std::uint32_t rings() const { return d_rings; }
    void ring();
    //! Sleep until there are more than \p rings, or for \p seconds.
    void wait(std::uint32_t rings, double seconds);

private:
    std::atomic<std::uint32_t> d_rings;
};

} // namespace gr::cooprelay::virtual_usrp
