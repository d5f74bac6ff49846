// SPDX-License-Identifier: GPL-3.0-or-later

#pragma once

#include <gnuradio/cooprelay/span.h>

namespace gr::cooprelay {

/*!
 * For a scheme whose simultaneous senders all send one signal in blocks, each through a filter, as
 * a source and its amplifying relay do. A receiver that knows the filters can tell what each has
 * sent, and so take out each one's image and phase noise.
 */
class common_signal
{
public:
    virtual ~common_signal() = default;

    //! Fill \p response with a sender's filter on each bin. \returns false if it is not known.
    virtual bool filter(int sender, span<const float> controls, span<sample> response) const = 0;
};

} // namespace gr::cooprelay
