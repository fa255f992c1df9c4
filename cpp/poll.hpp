// How a long computation lets its caller have a say.
#pragma once

#include <functional>

namespace linectl {

// Called now and then by whatever may run long. It throws to end the run.
using Poll = std::function<void()>;

// Thrown by a poll, to unwind a search that must end.
struct Stopped {};

}  // namespace linectl
