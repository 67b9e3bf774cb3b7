// The bounded queues between the scan's threads and the program that hosts them.
#pragma once

#include <condition_variable>
#include <cstdint>
#include <deque>
#include <functional>
#include <mutex>
#include <optional>
#include <string>
#include <unordered_map>
#include <vector>

namespace inoq {

// As NativeChunk in runtime/addon/types.ts.
enum class Stream : uint8_t { kOutput, kWarning, kError, kReport, kBatch, kRecords, kDirectories, kQuestion };

struct Chunk {
  Stream stream;
  uint32_t index;
  std::string data;
};

class Channel {
 public:
  // `wake` is called from any thread when the host has something to do.
  explicit Channel(std::function<void()> wake) : wake_(std::move(wake)) {}

  // Blocks while the host is behind.
  void send(Stream stream, uint32_t index, std::string data);
  std::vector<Chunk> take();

  // Returns false, taking nothing, while the threads are behind.
  bool feed(std::string_view data);
  void endFeed();
  // Blocks until there is input. Empty once the feed has ended.
  std::optional<std::string> nextFed();

  // Sends each question once, and blocks until the host has answered it. Empty after `release`.
  std::optional<std::string> ask(const std::string& question);
  void answer(const std::string& question, std::string text);

  // From now on nothing blocks, so that the threads can end whatever the host does.
  void release();

 private:
  static constexpr size_t kCapacity = size_t{1} << 20;

  std::function<void()> wake_;
  std::mutex mutex_;
  std::condition_variable changed_;
  std::vector<Chunk> sent_;
  size_t sentBytes_ = 0;
  std::deque<std::string> fed_;
  size_t fedBytes_ = 0;
  std::unordered_map<std::string, std::optional<std::string>> answers_;
  bool feedEnded_ = false;
  bool released_ = false;
};

}  // namespace inoq
