// A list for the innermost loops.
#pragma once

#include "table.hpp"

namespace linectl {

// Compilers do not inline std::vector's push_back in a large program, and the call then costs more
// than the work around it.
template <class Item>
class Stack {
 public:
  int size() const { return size_; }
  bool empty() const { return !size_; }
  Item& operator[](int index) { return items_[index]; }
  const Item& operator[](int index) const { return items_[index]; }
  Item* begin() { return items_.data(); }
  Item* end() { return begin() + size_; }
  const Item& back() const { return items_[size_ - 1]; }

  void push_back(Item item) {
    *room(1) = item;
    ++size_;
  }
  void pop_back() { --size_; }
  void clear() { size_ = 0; }

  // The place past the end, where this many items fit. Write some, and then resize.
  Item* room(int more) {
    if (size_ + more > capacity_) grow(more);
    return end();
  }
  void resize(int size) { size_ = size; }

 private:
  // The vector still doubles its memory, but what is not touched is not taken from the system.
  [[gnu::noinline]] void grow(int more) { items_.resize(capacity_ = size_ + size_ / 8 + more + 8); }

  std::vector<Item> items_;
  int size_ = 0, capacity_ = 0;
};

}  // namespace linectl
