// Generated from grammar/vocabulary.ts by `npm run generate`. Do not edit.
// clang-format off
#pragma once

#include <array>
#include <cstdint>

namespace inoq {

inline constexpr uint32_t kVocabularyFingerprint = 0xac28af02;

namespace attr {
inline constexpr uint32_t kInode = 1U << 0;
inline constexpr uint32_t kNlink = 1U << 1;
inline constexpr uint32_t kTimes = 1U << 2;
inline constexpr uint32_t kSize = 1U << 3;
inline constexpr uint32_t kFid = 1U << 4;
inline constexpr uint32_t kLov = 1U << 5;
inline constexpr uint32_t kLmv = 1U << 6;
inline constexpr uint32_t kSom = 1U << 7;
inline constexpr uint32_t kHsm = 1U << 8;
inline constexpr uint32_t kXattrs = 1U << 9;
inline constexpr uint32_t kName = 1U << 10;
inline constexpr uint32_t kSymlink = 1U << 11;
inline constexpr uint32_t kEntries = 1U << 12;
inline constexpr uint32_t kExtents = 1U << 13;
inline constexpr uint32_t kPath = 1U << 14;
inline constexpr uint32_t kMdtBlocks = 1U << 15;
inline constexpr uint32_t kFirstLink = 1U << 16;
inline constexpr uint32_t kEntryCount = 1U << 17;
inline constexpr uint32_t kEnclosure = 1U << 18;
}  // namespace attr

namespace flag {
inline constexpr uint32_t kFoldCase = 1U << 0;
inline constexpr uint32_t kDayStart = 1U << 1;
inline constexpr uint32_t kOptional = 1U << 2;
inline constexpr uint32_t kRequired = 1U << 3;
inline constexpr uint32_t kSmallest = 1U << 4;
inline constexpr uint32_t kWholeSeconds = 1U << 5;
inline constexpr uint32_t kInDirectory = 1U << 6;
inline constexpr uint32_t kAsks = 1U << 7;
inline constexpr uint32_t kLeftAlign = 1U << 8;
inline constexpr uint32_t kZeroPad = 1U << 9;
inline constexpr uint32_t kAlternate = 1U << 10;
inline constexpr uint32_t kPlusSign = 1U << 11;
inline constexpr uint32_t kSpaceSign = 1U << 12;
}  // namespace flag

enum class Field : uint8_t {
  kNone,
  kIno,
  kType,
  kMode,
  kUid,
  kGid,
  kProjid,
  kFlags,
  kNlink,
  kSize,
  kBlocks,
  kLazySize,
  kLazyBlocks,
  kAtime,
  kMtime,
  kCtime,
  kCrtime,
  kUsed,
  kEntries,
  kDepth,
  kLayoutKind,
  kStripeCount,
  kStripeSize,
  kMirrorCount,
  kComponentCount,
  kMirrorState,
  kOst,
  kPattern,
  kExtensionSize,
  kForeignType,
  kMdtIndex,
  kMdtCount,
  kMdtHash,
  kSomState,
  kHsmFlags,
  kComponentStart,
  kComponentEnd,
  kComponentFlags,
  kName,
  kPath,
  kSymlinkTarget,
  kPool,
  kInstantiatedPool,
  kXattrName,
  kBaseName,
  kDirName,
  kPathBelowRoot,
  kAbsolutePath,
  kMountedPath,
  kMountPoint,
  kFileFid,
  kSelfFid,
  kBareFid,
  kClientIno,
  kDeviceNumber,
  kTargetType,
  kTargetTypeLetter,
  kUser,
  kGroup,
  kTypeLetter,
  kPermissions,
  kModeText,
  kKibibytes,
  kSparseness,
  kFsType,
  kTarget,
  kLastPool,
  kLfsStripeCount,
  kLfsStripeSize,
  kLfsIndex,
  kLfsIndices,
  kLfsHash,
  kFlagLetters,
  kFlagNames,
  kXattrValue,
  kListing,
  kRelativePaths,
  kAbsolutePaths,
  kLinks,
  kXattrs,
  kSom,
  kHsm,
  kLma,
  kLov,
  kLmv,
  kExtension,
  kDirectory,
  kSizeRange,
  kAtimeRange,
  kMtimeRange,
};

enum class Op : uint8_t {
  kRange,
  kAge,
  kBits,
  kAnyBits,
  kMatch,
  kXattrMatch,
  kXattrRegex,
  kComponent,
  kMirrorWithout,
  kFid,
  kSameFile,
  kEmpty,
  kNoUser,
  kNoGroup,
  kUnknown,
  kOwnsBlock,
  kAccess,
  kUnder,
  kUnderMarker,
  kPruned,
  kPrint,
  kJson,
  kCsv,
  kParquet,
  kEmit,
  kExec,
  kExecBatch,
  kDelete,
  kPrune,
  kQuit,
  kLimit,
  kSkip,
  kCount,
  kSummarize,
  kTop,
  kNcdu,
  kSubtrees,
  kPrintEach,
  kOldest,
  kLiteral,
  kGlob,
  kRegex,
  kPlaces,
  kText,
  kShow,
  kAttribute,
  kKey,
};

enum class GlobShape : uint8_t {
  kExact,
  kPrefix,
  kSuffix,
  kContains,
  kEnds,
  kGeneral,
};

enum class RegexSyntax : uint8_t {
  kFindutilsDefault,
  kEd,
  kEmacs,
  kGnuAwk,
  kGrep,
  kPosixAwk,
  kAwk,
  kPosixBasic,
  kPosixEgrep,
  kEgrep,
  kPosixExtended,
  kPosixMinimalBasic,
  kSed,
};

inline constexpr int kGlobShapeCount = 6;
inline constexpr int kRegexSyntaxCount = 13;

enum class FieldKind : uint8_t {
  kShown,
  kNumber,
  kTime,
  kComponent,
  kText,
  kKey,
};

enum class OpRole : uint8_t {
  kTest,
  kAction,
  kPart,
};

struct FieldSpec { FieldKind kind; uint32_t reads; };
struct OpSpec { OpRole role; uint32_t reads; };

inline constexpr std::array<FieldSpec, 90> kFieldSpecs{{
  {FieldKind::kShown, 0},  // none
  {FieldKind::kNumber, attr::kInode},  // ino
  {FieldKind::kNumber, attr::kInode},  // type
  {FieldKind::kNumber, attr::kInode},  // mode
  {FieldKind::kNumber, attr::kInode},  // uid
  {FieldKind::kNumber, attr::kInode},  // gid
  {FieldKind::kNumber, attr::kInode},  // projid
  {FieldKind::kNumber, attr::kFid},  // flags
  {FieldKind::kNumber, attr::kNlink},  // nlink
  {FieldKind::kNumber, attr::kSize},  // size
  {FieldKind::kNumber, attr::kSize},  // blocks
  {FieldKind::kNumber, attr::kSize | attr::kSom | attr::kLov},  // lazySize
  {FieldKind::kNumber, attr::kSize | attr::kSom | attr::kLov},  // lazyBlocks
  {FieldKind::kTime, attr::kTimes},  // atime
  {FieldKind::kTime, attr::kTimes},  // mtime
  {FieldKind::kTime, attr::kTimes},  // ctime
  {FieldKind::kTime, attr::kInode},  // crtime
  {FieldKind::kTime, attr::kTimes},  // used
  {FieldKind::kNumber, attr::kEntries | attr::kEntryCount},  // entries
  {FieldKind::kNumber, attr::kPath},  // depth
  {FieldKind::kNumber, attr::kLov},  // layoutKind
  {FieldKind::kNumber, attr::kLov},  // stripeCount
  {FieldKind::kNumber, attr::kLov},  // stripeSize
  {FieldKind::kNumber, attr::kLov},  // mirrorCount
  {FieldKind::kNumber, attr::kLov},  // componentCount
  {FieldKind::kNumber, attr::kLov},  // mirrorState
  {FieldKind::kNumber, attr::kLov},  // ost
  {FieldKind::kNumber, attr::kLov},  // pattern
  {FieldKind::kNumber, attr::kLov},  // extensionSize
  {FieldKind::kNumber, attr::kLov | attr::kLmv},  // foreignType
  {FieldKind::kNumber, attr::kInode},  // mdtIndex
  {FieldKind::kNumber, attr::kLmv},  // mdtCount
  {FieldKind::kNumber, attr::kLmv},  // mdtHash
  {FieldKind::kNumber, attr::kSom},  // somState
  {FieldKind::kNumber, attr::kHsm},  // hsmFlags
  {FieldKind::kComponent, attr::kLov},  // componentStart
  {FieldKind::kComponent, attr::kLov},  // componentEnd
  {FieldKind::kComponent, attr::kLov},  // componentFlags
  {FieldKind::kText, attr::kName},  // name
  {FieldKind::kText, attr::kPath},  // path
  {FieldKind::kText, attr::kSymlink},  // symlinkTarget
  {FieldKind::kText, attr::kLov},  // pool
  {FieldKind::kText, attr::kLov},  // instantiatedPool
  {FieldKind::kText, attr::kXattrs},  // xattrName
  {FieldKind::kShown, attr::kPath},  // baseName
  {FieldKind::kShown, attr::kPath},  // dirName
  {FieldKind::kShown, attr::kPath},  // pathBelowRoot
  {FieldKind::kShown, attr::kPath},  // absolutePath
  {FieldKind::kShown, attr::kPath},  // mountedPath
  {FieldKind::kShown, attr::kInode},  // mountPoint
  {FieldKind::kShown, attr::kFid},  // fileFid
  {FieldKind::kShown, attr::kFid},  // selfFid
  {FieldKind::kShown, attr::kFid},  // bareFid
  {FieldKind::kNumber, attr::kFid},  // clientIno
  {FieldKind::kShown, attr::kInode},  // deviceNumber
  {FieldKind::kNumber, attr::kPath},  // targetType
  {FieldKind::kShown, attr::kPath},  // targetTypeLetter
  {FieldKind::kShown, attr::kInode},  // user
  {FieldKind::kShown, attr::kInode},  // group
  {FieldKind::kShown, attr::kInode},  // typeLetter
  {FieldKind::kShown, attr::kInode},  // permissions
  {FieldKind::kShown, attr::kInode},  // modeText
  {FieldKind::kShown, attr::kSize},  // kibibytes
  {FieldKind::kShown, attr::kSize},  // sparseness
  {FieldKind::kText, attr::kInode},  // fsType
  {FieldKind::kShown, attr::kInode},  // target
  {FieldKind::kShown, attr::kLov},  // lastPool
  {FieldKind::kShown, attr::kLov | attr::kLmv},  // lfsStripeCount
  {FieldKind::kShown, attr::kLov},  // lfsStripeSize
  {FieldKind::kShown, attr::kLov},  // lfsIndex
  {FieldKind::kShown, attr::kLov | attr::kLmv | attr::kNlink},  // lfsIndices
  {FieldKind::kShown, attr::kLmv},  // lfsHash
  {FieldKind::kShown, attr::kFid},  // flagLetters
  {FieldKind::kShown, attr::kFid},  // flagNames
  {FieldKind::kShown, attr::kXattrs},  // xattrValue
  {FieldKind::kShown, attr::kInode | attr::kNlink | attr::kTimes | attr::kSize | attr::kPath | attr::kSymlink},  // listing
  {FieldKind::kShown, attr::kPath},  // relativePaths
  {FieldKind::kShown, attr::kPath},  // absolutePaths
  {FieldKind::kShown, attr::kName},  // links
  {FieldKind::kShown, attr::kXattrs},  // xattrs
  {FieldKind::kShown, attr::kSom},  // som
  {FieldKind::kShown, attr::kHsm},  // hsm
  {FieldKind::kShown, attr::kFid},  // lma
  {FieldKind::kShown, attr::kLov},  // lov
  {FieldKind::kShown, attr::kLmv},  // lmv
  {FieldKind::kKey, attr::kName},  // extension
  {FieldKind::kKey, attr::kPath},  // directory
  {FieldKind::kKey, attr::kSize},  // sizeRange
  {FieldKind::kKey, attr::kTimes},  // atimeRange
  {FieldKind::kKey, attr::kTimes},  // mtimeRange
}};

inline constexpr std::array<OpSpec, 47> kOpSpecs{{
  {OpRole::kTest, 0},  // range
  {OpRole::kTest, 0},  // age
  {OpRole::kTest, 0},  // bits
  {OpRole::kTest, 0},  // anyBits
  {OpRole::kTest, 0},  // match
  {OpRole::kTest, attr::kXattrs},  // xattrMatch
  {OpRole::kTest, attr::kXattrs},  // xattrRegex
  {OpRole::kTest, attr::kLov},  // component
  {OpRole::kTest, attr::kLov},  // mirrorWithout
  {OpRole::kTest, attr::kFid},  // fid
  {OpRole::kTest, attr::kFid},  // sameFile
  {OpRole::kTest, attr::kSize | attr::kEntries},  // empty
  {OpRole::kTest, attr::kInode},  // noUser
  {OpRole::kTest, attr::kInode},  // noGroup
  {OpRole::kTest, 0},  // unknown
  {OpRole::kTest, attr::kExtents},  // ownsBlock
  {OpRole::kTest, attr::kPath},  // access
  {OpRole::kTest, attr::kPath | attr::kEnclosure},  // under
  {OpRole::kTest, attr::kFid | attr::kPath | attr::kEnclosure},  // underMarker
  {OpRole::kTest, attr::kPath | attr::kEnclosure},  // pruned
  {OpRole::kAction, 0},  // print
  {OpRole::kAction, 0},  // json
  {OpRole::kAction, 0},  // csv
  {OpRole::kAction, 0},  // parquet
  {OpRole::kAction, 0},  // emit
  {OpRole::kAction, attr::kInode | attr::kFid | attr::kPath},  // exec
  {OpRole::kAction, attr::kInode | attr::kFid | attr::kPath},  // execBatch
  {OpRole::kAction, attr::kInode | attr::kFid | attr::kPath},  // delete
  {OpRole::kAction, 0},  // prune
  {OpRole::kAction, 0},  // quit
  {OpRole::kAction, 0},  // limit
  {OpRole::kAction, 0},  // skip
  {OpRole::kAction, 0},  // count
  {OpRole::kAction, attr::kSize},  // summarize
  {OpRole::kAction, attr::kPath | attr::kSize | attr::kTimes},  // top
  {OpRole::kAction, attr::kPath | attr::kSize | attr::kTimes | attr::kNlink | attr::kFid},  // ncdu
  {OpRole::kAction, attr::kPath | attr::kSize},  // subtrees
  {OpRole::kAction, 0},  // printEach
  {OpRole::kAction, attr::kSize},  // oldest
  {OpRole::kPart, 0},  // literal
  {OpRole::kPart, 0},  // glob
  {OpRole::kPart, 0},  // regex
  {OpRole::kPart, 0},  // places
  {OpRole::kPart, 0},  // text
  {OpRole::kPart, 0},  // show
  {OpRole::kPart, 0},  // attribute
  {OpRole::kPart, 0},  // key
}};

}  // namespace inoq
