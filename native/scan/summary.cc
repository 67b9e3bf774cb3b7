#include "scan/summary.h"

#include "base/json.h"

namespace inoq {

void Summary::add(const Tally& tally, uint64_t xattrWalks, uint64_t patternTries) {
  patternTries_ += patternTries;
  xattrWalks_ += xattrWalks;
  total_.matched += tally.matched;
  total_.undecided += tally.undecided;
  total_.fidPaths += tally.fidPaths;
  for (size_t i = 0; i < tally.causes.size(); ++i) total_.causes[i] += tally.causes[i];
  total_.printed.resize(tally.printed.size());
  for (size_t i = 0; i < tally.printed.size(); ++i) total_.printed[i].records += tally.printed[i].records;
  total_.outcomes.resize(tally.outcomes.size());
  for (size_t i = 0; i < tally.outcomes.size(); ++i) {
    for (size_t truth = 0; truth < 3; ++truth) total_.outcomes[i][truth] += tally.outcomes[i][truth];
  }
}

void Summary::add(const ext4::Recovery& recovery) {
  replayedTransactions_ += recovery.transactions;
  replayedBlocks_ += recovery.blocks;
}

std::string Summary::toJson(const Control& control) const {
  constexpr std::array kEndings{"finished", "quit", "closed", "failed", "stopped"};
  constexpr std::array<const char*, cause::kCounted> kCauses{
      "size", "path", "shards", "encrypted", "crtime", "damage", "account", "mount", "owner", "object"};
  Buffer out;
  JsonWriter json(out);
  json.open('{');
  if (failure_) {
    json.key("failure").open('{');
    json.key("code").string(failure_->code());
    json.key("message").string(failure_->what());
    json.close('}');
  }
  json.key("ending").string(kEndings[static_cast<size_t>(failure_ ? Ending::kFailed : control.ending())]);
  for (const auto& [key, count] : std::initializer_list<std::pair<const char*, uint64_t>>{
           {"damaged", control.damaged},
           {"damageShown", std::min(control.damaged.load(), Control::kDamageShown)},
           {"failedActions", control.failedActions},
           {"undecided", total_.undecided},
           {"fidPaths", total_.fidPaths},
           {"changed", control.changed},
           {"inodes", control.inodes},
           {"matched", total_.matched},
           {"reads", control.reads},
           {"bytesRead", control.bytesRead},
           {"directoryBlocks", control.directoryBlocks},
           {"directories", control.directories},
           {"xattrWalks", xattrWalks_},
           {"patternTries", patternTries_},
           {"replayedTransactions", replayedTransactions_},
           {"replayedBlocks", replayedBlocks_},
       }) {
    json.key(key).number(count);
  }
  control.actions.writeTo(json);
  json.key("causes").open('{');
  for (size_t i = 0; i < kCauses.size(); ++i) json.key(kCauses[i]).number(total_.causes[i]);
  json.close('}');
  if (!total_.printed.empty()) {
    json.key("printed").open('[');
    for (const auto& [records] : total_.printed) json.number(records);
    json.close(']');
  }
  json.key("instructions").open('[');
  for (const auto& [no, yes, unknown] : total_.outcomes) {
    json.open('[');
    for (const uint64_t count : {no + yes + unknown, yes, unknown}) json.number(count);
    json.close(']');
  }
  json.close(']');
  json.close('}');
  return std::string(out.view());
}

}  // namespace inoq
