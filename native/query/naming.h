// The passes after the survey that complete the names: they search directories for those that are missing,
// and seal the directory map. On a healthy MDT they read nothing.
#pragma once

#include <memory>
#include <vector>

#include "query/name_search.h"

namespace inoq {

class Naming {
 public:
  Naming(const QueryContext& query, Mode mode)
      : query_(query), system_(query.system), mode_(mode), searches_(system_.targets().size()) {}

  // For the survey, which can fill these on its way.
  SearchIndex& newIndexFor(const Target& target);
  void noteMapFilled() { isMapFilled_ = true; }

  // Finds all the names that have been asked for, and seals the map if there is one.
  void findNames();
  void sealMap();
  // Once the map is filled: whether a link xattr of a directory is missing or stale.
  bool hasDoubtfulDirectories() const;

  // For the files that wait for their one name.
  bool hasNamelessFiles() const;
  void evaluateAsNamed(const Target& target, Backlog& backlog);

 private:
  struct Search {
    std::unique_ptr<SearchIndex> index;
    std::unique_ptr<NameSearch> search;
  };

  bool anyTarget(FunctionRef<bool(const Target&, SoughtNames&)> test) const;
  void indexDirectories();
  NameSearch& searchOf(const Target& target);
  void gatherNames();
  void renameDoubtfulDirectories();
  void reportCycle(DirectoryId member) const;

  const QueryContext& query_;
  FileSystem& system_;
  const Mode mode_;
  bool isMapFilled_ = false;
  std::vector<Search> searches_;  // by target
};

}  // namespace inoq
