#include "base/channel.h"

#include <utility>

namespace inoq {

void Channel::send(Stream stream, uint32_t index, std::string data) {
  std::unique_lock lock(mutex_);
  changed_.wait(lock, [this] { return sentBytes_ < kCapacity || released_; });
  const bool wasEmpty = sent_.empty();
  sentBytes_ += data.size();
  sent_.push_back({stream, index, std::move(data)});
  lock.unlock();
  if (wasEmpty) wake_();
}

std::vector<Chunk> Channel::take() {
  const std::lock_guard lock(mutex_);
  sentBytes_ = 0;
  changed_.notify_all();
  return std::exchange(sent_, {});
}

bool Channel::feed(std::string_view data) {
  const std::lock_guard lock(mutex_);
  if (feedEnded_) return true;
  if (fedBytes_ >= kCapacity) return false;
  fedBytes_ += data.size();
  fed_.emplace_back(data);
  changed_.notify_all();
  return true;
}

void Channel::endFeed() {
  const std::lock_guard lock(mutex_);
  feedEnded_ = true;
  changed_.notify_all();
}

std::optional<std::string> Channel::nextFed() {
  std::unique_lock lock(mutex_);
  changed_.wait(lock, [this] { return !fed_.empty() || feedEnded_; });
  if (fed_.empty()) return std::nullopt;
  const bool wasFull = fedBytes_ >= kCapacity;
  std::string data = std::move(fed_.front());
  fed_.pop_front();
  fedBytes_ -= data.size();
  lock.unlock();
  if (wasFull) wake_();
  return data;
}

std::optional<std::string> Channel::ask(const std::string& question) {
  std::unique_lock lock(mutex_);
  const auto [entry, isNew] = answers_.try_emplace(question);
  const std::optional<std::string>& text = entry->second;
  if (isNew) {
    lock.unlock();
    send(Stream::kQuestion, 0, question);
    lock.lock();
  }
  changed_.wait(lock, [&] { return text || released_; });
  return text;
}

void Channel::answer(const std::string& question, std::string text) {
  const std::lock_guard lock(mutex_);
  answers_[question] = std::move(text);
  changed_.notify_all();
}

void Channel::release() {
  const std::lock_guard lock(mutex_);
  released_ = true;
  changed_.notify_all();
}

}  // namespace inoq
