// Reads the xattr blocks of many inodes in disk order, while the sweep that met those inodes goes on. One at
// a time, each would cost a seek.
#pragma once

#include <functional>
#include <memory>
#include <mutex>
#include <vector>

#include "base/buffer.h"
#include "engine/engine.h"
#include "target/target.h"

namespace inoq {

class XattrBlockQueue {
 public:
  // All threads call it at once, and it hands each inode back to one of them.
  class Consumer {
   public:
    virtual ~Consumer() = default;
    // `block` is not verified, and is empty if it could not be read.
    virtual void takeWithBlock(EngineThread& thread, const ext4::Inode& inode, Bytes block) = 0;
    virtual void endSlice(EngineThread& thread) = 0;
  };

  XattrBlockQueue(Engine& engine, const Target& target, Consumer& consumer);
  ~XattrBlockQueue();

  // Copies the inode.
  void add(EngineThread& thread, const ext4::Inode& inode);
  // At the end of each slice. Once enough has gathered, it adds the jobs that read it.
  void commit(EngineThread& thread);
  // After the sweep: reads what is left.
  void finish();

 private:
  class SlabPool;
  class Batch;
  class BlocksJob;

  struct alignas(kCacheLine) Lane {
    Buffer inodes;
    std::vector<uint64_t> blocks;
  };

  bool isWorthReading(const Batch& batch) const;
  void dispatch(const std::shared_ptr<Batch>& batch);

  Engine& engine_;
  const Target& target_;
  Consumer& consumer_;
  std::vector<Lane> lanes_;  // by thread
  std::shared_ptr<SlabPool> slabs_;
  std::mutex mutex_;
  std::shared_ptr<Batch> gathering_;
  std::atomic<uint64_t> slicesWaited_{0};
};

}  // namespace inoq
