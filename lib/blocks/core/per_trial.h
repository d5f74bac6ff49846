// SPDX-License-Identifier: GPL-3.0-or-later

#pragma once

// Vectors with a value for each trial of a batch, which may have a million short ones.

#include <memory>
#include <sys/mman.h>
#include <vector>

namespace gr::cooprelay {

//! Asks for huge pages, as NumPy does: faulting small ones in costs more than counting errors.
template <typename T>
void reserve_trials(std::vector<T>& values, size_t trials)
{
    constexpr size_t huge_page = 2 << 20;
    constexpr size_t page_values = huge_page / sizeof(T);
    values.reserve(trials < page_values ? trials : trials + page_values); // the end gets one too
    void* start = values.data();
    size_t bytes = values.capacity() * sizeof(T);
    if (std::align(huge_page, huge_page, start, bytes) != nullptr) {
        madvise(start, bytes / huge_page * huge_page, MADV_HUGEPAGE); // a refusal does no harm
    }
}

template <typename T>
std::vector<T> copy_of_trials(const std::vector<T>& values)
{
    std::vector<T> copy;
    reserve_trials(copy, values.size());
    copy.assign(values.begin(), values.end());
    return copy;
}

} // namespace gr::cooprelay
