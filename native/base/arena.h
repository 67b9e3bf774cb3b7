// Keeps many small byte strings, at stable addresses, with no overhead for each.
#pragma once

#include <algorithm>
#include <cstring>
#include <memory>
#include <string_view>
#include <vector>

namespace inoq {

class Arena {
 public:
  std::string_view keep(std::string_view text) {
    if (text.empty()) return {};
    if (text.size() > room_) {
      room_ = std::max(text.size(), kBlockSize);
      next_ = blocks_.emplace_back(new char[room_]).get();
    }
    const std::string_view kept(static_cast<char*>(std::memcpy(next_, text.data(), text.size())),
                                text.size());
    next_ += text.size();
    room_ -= text.size();
    return kept;
  }

 private:
  static constexpr size_t kBlockSize = size_t{64} * 1024;

  std::vector<std::unique_ptr<char[]>> blocks_;
  char* next_ = nullptr;
  size_t room_ = 0;
};

}  // namespace inoq
