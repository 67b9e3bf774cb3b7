// The bridge to Node, and the only file that knows of it. runtime/addon/types.ts describes what it exports.
#include <fnmatch.h>
#include <napi.h>

#include <thread>

#include "base/accounts.h"
#include "base/locale.h"
#include "io/page_cache.h"
#include "mount/lustre_client.h"
#include "output/columns.h"
#include "output/list_mark.h"
#include "plan/regex.h"
#include "scan/scan.h"

namespace inoq {
namespace {

using Info = Napi::CallbackInfo;

std::string_view bytesOf(const Napi::Value& value) {
  if (value.IsUndefined()) return {};
  const auto array = value.As<Napi::Uint8Array>();
  return {reinterpret_cast<const char*>(array.Data()), array.ByteLength()};
}

Napi::Value bufferOf(Napi::Env env, std::string_view bytes) {
  return Napi::Buffer<char>::Copy(env, bytes.data(), bytes.size());
}

uint64_t countOf(const Napi::Value& value) {
  return value.IsUndefined()
             ? 0
             : static_cast<uint64_t>(std::max<int64_t>(value.As<Napi::Number>().Int64Value(), 0));
}

Int128 bigIntOf(const Napi::Value& value) {
  int negative = 0;
  std::array<uint64_t, 2> words{};
  size_t count = words.size();
  value.As<Napi::BigInt>().ToWords(&negative, &count, words.data());
  const Int128 size = Int128{words[1] & 0xffffffff} << 64 | words[0];
  return negative != 0 ? -size : size;
}

template <class Convert>
auto listOf(const Napi::Value& value, const Convert& convert) {
  std::vector<decltype(convert(value))> items;
  const uint32_t length = value.IsUndefined() ? 0 : value.As<Napi::Array>().Length();
  for (uint32_t i = 0; i < length; ++i) items.push_back(convert(value.As<Napi::Array>().Get(i)));
  return items;
}

std::shared_ptr<const StartingPoints> startsOf(const Napi::Value& list) {
  if (list.IsUndefined()) return nullptr;
  const auto text = [](const Napi::Value& bytes) { return std::string(bytesOf(bytes)); };
  return std::make_shared<StartingPoints>(listOf(list, [&](const Napi::Value& value) {
    const auto from = value.As<Napi::Object>();
    return StartingPoint{text(from["typed"]),
                         text(from["path"]),
                         listOf(from["covered"], text),
                         text(from["fsType"]),
                         static_cast<uint64_t>(bigIntOf(from["device"])),
                         from.Get("isFollowed").ToBoolean(),
                         from.Get("isAlias").ToBoolean()};
  }));
}

ext4::RecoveryOptions recoveryOf(const Napi::Value& value) {
  if (value.IsUndefined()) return {};
  const auto from = value.As<Napi::Object>();
  return {listOf(from["journals"], [](const Napi::Value& path) { return std::string(bytesOf(path)); }),
          from.Get("isMounted").ToBoolean()};
}

DeviceRequest deviceOf(const Napi::Value& value) {
  const auto from = value.As<Napi::Object>();
  const auto id = [](const Napi::Value& number) { return static_cast<uint64_t>(bigIntOf(number)); };
  const auto path = [](const Napi::Value& bytes) { return std::string(bytesOf(bytes)); };
  return {std::string(bytesOf(from["path"])),
          from.Get("listed").ToBoolean(),
          {std::string(bytesOf(from["mount"])), std::string(bytesOf(from["mountRoot"])),
           listOf(from["mountIds"], id), listOf(from["mountCovers"], path),
           from.Get("mountRootUnknown").ToBoolean(), startsOf(from["starts"])},
          recoveryOf(from["recovery"])};
}

verify::Scope scopeOf(const Napi::Object& from) {
  const auto isSet = [&](const char* key) { return from.Get(key).ToBoolean().Value(); };
  const auto text = [](const Napi::Value& value) { return value.As<Napi::String>().Utf8Value(); };
  const auto index = [](const Napi::Value& value) { return value.As<Napi::Number>().Uint32Value(); };
  const auto range = [&](const Napi::Value& value) {
    const auto bounds = value.As<Napi::Object>();
    return verify::SequenceRange{std::stoull(text(bounds["first"])), std::stoull(text(bounds["end"]))};
  };
  const std::string step = text(from["step"]);
  return {.step = step == "sum"      ? verify::Step::kSum
                  : step == "gather" ? verify::Step::kGather
                                     : verify::Step::kJudge,
          .layout = isSet("layout"),
          .names = isSet("namespace"),
          .scrub = isSet("scrub"),
          .fsname = text(from["fsname"]),
          .mdts = listOf(from["mdts"], index),
          .osts = listOf(from["osts"], index),
          .ostsWithoutProjects = listOf(from["ostsWithoutProjects"], index),
          .lacksMdt = isSet("lacksMdt"),
          .givenSequences = listOf(from["givenSequences"], range),
          .bucketBits = index(from["bucketBits"]),
          .suspects = std::string(bytesOf(from["suspects"])),
          .sharesClaims = isSet("sharesClaims"),
          .expectedFacts = countOf(from["expectedFacts"]),
          .factsFile = isSet("factsFile") ? static_cast<int>(countOf(from["factsFile"])) : -1};
}

Request requestOf(const Napi::Object& from) {
  const auto isSet = [&](const char* key) { return from.Get(key).ToBoolean().Value(); };
  const auto text = [&](const char* key) {
    return isSet(key) ? from.Get(key).As<Napi::String>().Utf8Value() : "";
  };
  constexpr std::array<std::string_view, 9> kModes{"scan",     "relay",   "replay", "wanted", "export",
                                                   "rehearse", "objects", "route",  "deliver"};
  const auto* const mode = std::ranges::find(kModes, text("mode"));
  if (mode == kModes.end()) throw Failure("internal", "unknown scan mode");

  Request request;
  request.mode = static_cast<Mode>(mode - kModes.begin());
  request.program = bytesOf(from["program"]);
  request.devices = listOf(from["devices"], deviceOf);
  request.outputs =
      listOf(from["outputs"], [](const Napi::Value& fd) { return fd.As<Napi::Number>().Int32Value(); });
  request.threads = static_cast<uint32_t>(std::clamp<uint64_t>(countOf(from["threads"]), 1, 4096));
  request.settings = {bigIntOf(from["now"]), bigIntOf(from["endOfDay"]),
                      isSet("eachLink"),     isSet("allInodes"),
                      isSet("dryRun"),       isSet("stats")};
  request.memory = countOf(from["memory"]);
  request.settings.sorted = isSet("sorted");
  request.settings.oldestFirst = isSet("oldestFirst");
  request.settings.hasMemoryLimit = request.memory != 0;
  request.settings.asksForAccounts = isSet("asksForAccounts");
  request.settings.countsRecords = isSet("countsRecords");
  request.io.direct = isSet("direct");
  request.io.bytesPerSecond = countOf(from["rateLimit"]);
  request.io.cacheBudget =
      from.Get("cacheBudget").IsUndefined() ? defaultCacheBudget() : countOf(from["cacheBudget"]);
  if (isSet("failReads")) {
    const auto failing = from.Get("failReads").As<Napi::Object>();
    request.io.firstFailingRead = countOf(failing["first"]);
    request.io.failingReads = countOf(failing["count"]);
  }
  request.locale = text("locale");
  request.terminal = isSet("terminal");
  if (isSet("peers")) {
    const auto peers = from.Get("peers").As<Napi::Object>();
    request.peers = {true, static_cast<uint32_t>(countOf(peers["self"])),
                     peers.Get("listsObjects").ToBoolean(), peers.Get("joins").ToBoolean()};
  }
  if (isSet("verify")) request.verify = scopeOf(from.Get("verify").As<Napi::Object>());
  return request;
}

// One scan and the thread that leads it.
struct Job {
  Napi::ThreadSafeFunction wake;
  Control control{[this] { wake.NonBlockingCall(); }};
  std::thread thread;
  std::string summary;
  std::atomic<bool> ended{false};

  static void stopAndWait(void* data) {
    Job& job = *static_cast<Job*>(data);
    job.control.end(Ending::kStopped);
    if (job.thread.joinable()) job.thread.join();
  }
};

Napi::Value takeChunks(Napi::Env env, Job& job) {
  constexpr std::array kStreams{"output", "warning", "error",       "report",
                                "batch",  "records", "directories", "question"};
  auto list = Napi::Array::New(env);
  for (const Chunk& chunk : job.control.channel().take()) {
    auto item = Napi::Object::New(env);
    item["stream"] = kStreams[static_cast<size_t>(chunk.stream)];
    item["index"] = chunk.index;
    item["data"] = bufferOf(env, chunk.data);
    list[list.Length()] = item;
  }
  return list;
}

Napi::Object handleFor(Napi::Env env, const std::shared_ptr<Job>& job) {
  auto handle = Napi::Object::New(env);
  const auto method = [&](const char* name, auto body) { handle[name] = Napi::Function::New(env, body); };
  method("take", [job](const Info& info) { return takeChunks(info.Env(), *job); });
  method("summary", [job](const Info& info) -> Napi::Value {
    return job->ended ? Napi::String::New(info.Env(), job->summary) : info.Env().Undefined();
  });
  method("progress", [job](const Info& info) {
    auto progress = Napi::Object::New(info.Env());
    progress["done"] = static_cast<double>(job->control.progressDone);
    progress["total"] = static_cast<double>(job->control.progressTotal);
    progress["inodes"] = static_cast<double>(job->control.inodes);
    return progress;
  });
  method("feed", [job](const Info& info) {
    return Napi::Boolean::New(info.Env(), job->control.channel().feed(bytesOf(info[0])));
  });
  method("endFeed", [job](const Info&) { job->control.channel().endFeed(); });
  method("answer", [job](const Info& info) {
    job->control.channel().answer(std::string(bytesOf(info[0])), std::string(bytesOf(info[1])));
  });
  method("stop", [job](const Info&) { job->control.end(Ending::kStopped); });
  method("keepAlive", [job](const Info& info) {
    if (!job->ended) info[0].ToBoolean() ? job->wake.Ref(info.Env()) : job->wake.Unref(info.Env());
  });
  return handle;
}

Napi::Value start(const Info& info) {
  Request request = requestOf(info[0].As<Napi::Object>());
  const auto job = std::make_shared<Job>();
  job->wake = Napi::ThreadSafeFunction::New(info.Env(), info[1].As<Napi::Function>(), "inoq", 0, 1,
                                            [job](Napi::Env env) {
                                              Job::stopAndWait(job.get());
                                              napi_remove_env_cleanup_hook(env, Job::stopAndWait, job.get());
                                            });
  // Added last, so that a worker thread that exits stops the scan before `wake` goes away.
  napi_add_env_cleanup_hook(info.Env(), Job::stopAndWait, job.get());
  try {
    job->thread = std::thread([&running = *job, request = std::move(request)] {
      running.summary = runScan(request, running.control);
      running.ended = true;
      running.wake.NonBlockingCall();
      running.wake.Release();
    });
  } catch (const std::system_error& error) {
    job->wake.Release();
    throw Failure("internal", cat("cannot start a thread: ", error.what()));
  }
  return handleFor(info.Env(), job);
}

Napi::Value describe(const Info& info) {
  ext4::RecoveryOptions recovery = recoveryOf(info[1]);
  recovery.checksEveryBlock = info[2].ToBoolean();
  return Napi::String::New(info.Env(), describeDevice(std::string(bytesOf(info[0])), recovery));
}

Napi::Value mountFid(const Info& info) {
  const auto fid = fidOfMountPoint(std::string(bytesOf(info[0])));
  if (!fid) return info.Env().Undefined();
  Buffer text;
  fid->appendTo(text);
  return Napi::String::New(info.Env(), std::string(text.view()));
}

Napi::Value mountNameInRoot(const Info& info) {
  const auto name = nameInRoot(std::string(bytesOf(info[0])));
  return name ? bufferOf(info.Env(), *name) : info.Env().Undefined();
}

template <auto Find>
Napi::Value accountId(const Info& info) {
  const auto id = Find(std::string(bytesOf(info[0])));
  return id ? Napi::Number::New(info.Env(), *id) : info.Env().Undefined();
}

template <auto Find>
Napi::Value accountName(const Info& info) {
  const auto name = Find(info[0].As<Napi::Number>().Uint32Value());
  return name ? bufferOf(info.Env(), *name) : info.Env().Undefined();
}

Napi::Value markAsList(const Info& info) {
  markList(info[0].As<Napi::Number>().Int32Value(), bytesOf(info[1]));
  return info.Env().Undefined();
}

Napi::Value hasListMark(const Info& info) {
  return Napi::Boolean::New(info.Env(), isMarkedList(std::string(bytesOf(info[0]))));
}

Napi::Value regexProblem(const Info& info) {
  const Locale locale("");
  const Locale::Scope scope(locale);
  const Regex regex(bytesOf(info[0]), static_cast<RegexSyntax>(countOf(info[1])), false);
  return regex.problem() != nullptr ? Napi::String::New(info.Env(), regex.problem()) : info.Env().Undefined();
}

Napi::Value utcOffset(const Info& info) {
  const time_t time = info[0].As<Napi::Number>().Int64Value();
  std::tm local{};
  ::tzset();
  return Napi::Number::New(info.Env(), ::localtime_r(&time, &local) != nullptr ? local.tm_gmtoff : 0);
}

Napi::Value matchGlob(const Info& info) {
  static const Locale locale("");
  const Locale::Scope scope(locale);
  const std::string pattern(bytesOf(info[0]));
  const std::string text(bytesOf(info[1]));
  return Napi::Boolean::New(
      info.Env(), ::fnmatch(pattern.c_str(), text.c_str(), static_cast<int>(countOf(info[2]))) == 0);
}

ColumnShape shapeOf(const Napi::Value& value) {
  const auto object = value.As<Napi::Object>();
  ColumnShape shape{.name = object.Get("name").As<Napi::String>(),
                    .kind = static_cast<ColumnShape::Kind>(countOf(object.Get("kind"))),
                    .isTwin = object.Get("isTwin").ToBoolean(),
                    .children = {}};
  const auto children = object.Get("children").As<Napi::Array>();
  for (uint32_t at = 0; at < children.Length(); ++at) shape.children.push_back(shapeOf(children[at]));
  return shape;
}

// Asks `roomFor` where the body of the record batch goes.
void handOver(const ArrowColumn& table, const Napi::Function& roomFor) {
  const Napi::Env env = roomFor.Env();
  const auto pair = [env](size_t first, size_t second) {
    Napi::Array both = Napi::Array::New(env, 2);
    both[0U] = static_cast<double>(first);
    both[1U] = static_cast<double>(second);
    return both;
  };
  Napi::Array nodes = Napi::Array::New(env);
  Napi::Array regions = Napi::Array::New(env);
  std::vector<std::pair<size_t, std::string_view>> buffers;
  size_t size = 0;
  table.forEachDescendant([&](const ArrowColumn& column) {
    nodes[nodes.Length()] = pair(column.length(), column.nullCount());
    column.forEachBuffer([&](std::string_view bytes) {
      regions[regions.Length()] = pair(size, bytes.size());
      buffers.emplace_back(size, bytes);
      size += bytes.size() + -bytes.size() % sizeof(uint64_t);
    });
  });

  Napi::Object layout = Napi::Object::New(env);
  layout["rows"] = table.length();
  layout["nodes"] = nodes;
  layout["regions"] = regions;
  layout["size"] = static_cast<double>(size);
  auto body = roomFor.Call({layout}).As<Napi::Uint8Array>();
  if (body.ByteLength() != size) throw Failure("internal", "the room for a record batch has the wrong size");
  for (const auto& [offset, bytes] : buffers)
    bytes.copy(reinterpret_cast<char*>(body.Data()) + offset, bytes.size());
}

Napi::Value toColumns(const Info& info) {
  const ColumnShape shape = shapeOf(info[0]);
  ArrowColumn table(shape);
  for (const auto& chunks :
       listOf(info[1], [](const Napi::Value& batch) { return listOf(batch, bytesOf); })) {
    table.assign(chunks);
    handOver(table, info[2].As<Napi::Function>());
  }
  return info.Env().Undefined();
}

// No C++ exception may cross into Node.
template <auto Body>
Napi::Value exported(const Info& info) {
  try {
    return Body(info);
  } catch (const Napi::Error&) {
    throw;
  } catch (const std::exception& exception) {
    const auto* const failure = dynamic_cast<const Failure*>(&exception);
    const Napi::Error error = Napi::Error::New(info.Env(), exception.what());
    error.Set("code", failure != nullptr ? failure->code() : "internal");
    throw Napi::Error(error);
  }
}

Napi::Object initialize(Napi::Env env, Napi::Object exports) {
  exports["start"] = Napi::Function::New<exported<start>>(env);
  exports["describe"] = Napi::Function::New<exported<describe>>(env);
  exports["mountFid"] = Napi::Function::New<exported<mountFid>>(env);
  exports["mountNameInRoot"] = Napi::Function::New<exported<mountNameInRoot>>(env);
  exports["userId"] = Napi::Function::New<exported<accountId<findUserId>>>(env);
  exports["groupId"] = Napi::Function::New<exported<accountId<findGroupId>>>(env);
  exports["userName"] = Napi::Function::New<exported<accountName<findUserName>>>(env);
  exports["groupName"] = Napi::Function::New<exported<accountName<findGroupName>>>(env);
  exports["markList"] = Napi::Function::New<exported<markAsList>>(env);
  exports["isMarkedList"] = Napi::Function::New<exported<hasListMark>>(env);
  exports["regexProblem"] = Napi::Function::New<exported<regexProblem>>(env);
  exports["utcOffset"] = Napi::Function::New<exported<utcOffset>>(env);
  exports["fnmatch"] = Napi::Function::New<exported<matchGlob>>(env);
  exports["toColumns"] = Napi::Function::New<exported<toColumns>>(env);
  return exports;
}

}  // namespace
}  // namespace inoq

using inoq::initialize;
NODE_API_MODULE(inoq, initialize)
