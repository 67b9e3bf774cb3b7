// Removes files on threads of its own. A check mostly waits for the file system, so there are more of them
// than the scan has. Files are gathered and sorted first, for neighbours to share the walk to their
// directory.
#pragma once

#include <condition_variable>
#include <deque>
#include <mutex>
#include <thread>
#include <vector>

#include "act/remover.h"

namespace inoq {

// Some removals in one mount, for one thread to carry out in their order.
using RemovalBatch = std::vector<Removal>;

// Far below the 4096 FIDs that a call may hold: the first file's check ages while the others are checked.
inline constexpr size_t kLargestBatch = 64;

// All methods may be called from any thread of the scan.
class RemovalQueue {
 public:
  RemovalQueue(const Session& session, ActingState& state) : session_(session), state_(state) {}
  RemovalQueue(const RemovalQueue&) = delete;
  RemovalQueue& operator=(const RemovalQueue&) = delete;
  ~RemovalQueue() { close(); }

  // Waits for the batches that are under way, and starts no more. No other call may be under way.
  void close();

  // Returns whether the queue is full. The caller is then to take finished batches before it adds more.
  bool add(Removal removal);
  // As it is, unsorted.
  void addBatch(RemovalBatch batch);
  // Lets the threads start on what has been added.
  void release();

  bool isFull();
  // A batch that has been carried out. Without one, it is empty: at once, or if `waits`, once none is to
  // come.
  RemovalBatch takeFinished(bool waits);

 private:
  using Lock = std::unique_lock<std::mutex>;

  bool isFull(const Lock&) const;
  void release(Lock& lock);
  void hold(const Removal& removal);
  void cutIntoBatches(Lock& lock);
  void carryOutNext(Lock& lock, Remover& remover);
  void work();

  const Session& session_;
  ActingState& state_;

  std::mutex mutex_;
  std::condition_variable hasWork_, hasFinished_;
  std::deque<Removal> gathered_;
  std::deque<RemovalBatch> ready_, finished_;
  size_t heldCount_ = 0, heldBytes_ = 0;  // from when they are added until they are taken
  size_t mostThreads_ = 0;
  bool isReleased_ = false;  // what has been gathered may be started on
  bool isCutting_ = false;
  bool isClosing_ = false;
  std::vector<std::thread> threads_;
};

}  // namespace inoq
