// Lists of indices by row, in two flat arrays.
#pragma once

#include <numeric>
#include <vector>

namespace linectl {

template <class Container>
int count(const Container& items) {
  return static_cast<int>(items.size());
}

// The last item that passes a test, or else the first. There must be one, and those that pass must
// come first. Unlike std::partition_point, it has no branch that could be mispredicted.
template <class Item, class Test>
const Item* last_passing(const std::vector<Item>& items, Test test) {
  const Item* item = items.data();
  for (int left = count(items); left > 1; left -= left / 2)
    item += test(item[left / 2]) ? left / 2 : 0;
  return item;
}

class Table {
 public:
  struct Row {
    const int *first, *last;

    const int* begin() const { return first; }
    const int* end() const { return last; }
    bool empty() const { return first == last; }
    int size() const { return static_cast<int>(last - first); }
  };

  // `list(add)` calls add(row, item) for every entry. It runs twice.
  template <class List>
  void fill(int rows, List list) {
    starts_.assign(rows + 2, 0);
    list([&](int row, int) { ++starts_[row + 2]; });
    std::partial_sum(starts_.begin(), starts_.end(), starts_.begin());
    items_.resize(starts_.back());
    list([&](int row, int item) { items_[starts_[row + 1]++] = item; });
  }

  Row operator[](int row) const {
    return {items_.data() + starts_[row], items_.data() + starts_[row + 1]};
  }

 private:
  std::vector<int> starts_, items_;
};

}  // namespace linectl
