#pragma once

#include <mutex>

namespace gr::multirate::blocks {

//! A mutex that goes to a waiting thread next. A busy block locks again so soon after it
//! unlocks that a setter could wait on a plain mutex for seconds.
class fair_mutex
{
public:
    void lock()
    {
        const std::scoped_lock next_in_line(d_queue);
        d_mutex.lock();
    }
    void unlock() { d_mutex.unlock(); }

private:
    std::mutex d_queue;
    std::mutex d_mutex;
};

} // namespace gr::multirate::blocks
