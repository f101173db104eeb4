#pragma once

// Lets other threads draw what Qt can draw only on the main one: a `Plot`, and so a PDF.

#include <chrono>
#include <functional>

namespace calstation::report {

/// While one exists, `plot_svg` and `to_pdf` may be called on any thread: they wait until the main thread has
/// done their work in `work_for`. Make it on the main thread, before the others start, and only one at a
/// time.
class GraphicsQueue {
public:
    GraphicsQueue();
    ~GraphicsQueue();
    GraphicsQueue(const GraphicsQueue&) = delete;
    GraphicsQueue& operator=(const GraphicsQueue&) = delete;

    /// Does the work of other threads as it comes, in its order, and begins none after `time`.
    void work_for(std::chrono::milliseconds time);
    /// Those who wait, and all who come later, get an `Error`. Call it before joining their threads.
    void close();
};

/// Runs `work` on the main thread if there is a queue, and otherwise here. What it throws is thrown here.
void on_graphics_thread(const std::function<void()>& work);

}  // namespace calstation::report
