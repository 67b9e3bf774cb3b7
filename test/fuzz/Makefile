# Builds the executor without Node, under sanitizers. Run from the root of the repository, by test/fuzz/run.
OUT := .cache/fuzz
CLANG := $(shell command -v ccache) clang++
FLAGS := -std=c++20 -O1 -gline-tables-only -fno-omit-frame-pointer -pthread -Inative -D_GLIBCXX_ASSERTIONS -DINOQ_ASSERTIONS \
  -Wall -Wextra -Werror
address := -fsanitize=address,undefined,fuzzer-no-link -fno-sanitize=vptr,function -fno-sanitize-recover=all
thread := -fsanitize=thread
# Each folder of native/ is one unit, which takes less than half the time.
FOLDERS := $(sort $(notdir $(patsubst %/,%,$(dir $(wildcard native/*/*.cc)))))
CORE := $(FOLDERS:%=$(OUT)/units/%.cc) test/fuzz/host.cc

$(OUT)/%-fuzzer: $(OUT)/address/test/fuzz/%_fuzzer.o $(CORE:%.cc=$(OUT)/address/%.o)
	@$(CLANG) $(FLAGS) $(address) -fsanitize=fuzzer $^ -o $@.new && mv $@.new $@

# It needs only the lowest layers.
$(OUT)/journal-fuzzer: $(OUT)/address/test/fuzz/journal_fuzzer.o $(foreach folder,base io ext4,$(OUT)/address/$(OUT)/units/$(folder).o)
	@$(CLANG) $(FLAGS) $(address) -fsanitize=fuzzer $^ -o $@.new && mv $@.new $@

$(OUT)/threaded-scan: $(OUT)/thread/test/fuzz/threaded_scan.o $(CORE:%.cc=$(OUT)/thread/%.o)
	@$(CLANG) $(FLAGS) $(thread) $^ -o $@

$(OUT)/units/%.cc: native/%
	@mkdir -p $(@D)
	@printf '#include "%s"\n' $(patsubst native/%,%,$(wildcard $</*.cc)) >$@

define compile
$(OUT)/$1/library.pch: test/fuzz/library.h
	@mkdir -p $$(@D)
	@clang++ $(FLAGS) $($1) -fpch-instantiate-templates -Xclang -fno-pch-timestamp -x c++-header $$< -o $$@

$(OUT)/$1/%.o: %.cc $(OUT)/$1/library.pch
	@mkdir -p $$(@D)
	@$(CLANG) $(FLAGS) $($1) -Xclang -include-pch -Xclang $(OUT)/$1/library.pch -MMD -MP -c $$< -o $$@
endef
$(foreach sanitizer,address thread,$(eval $(call compile,$(sanitizer))))

export CCACHE_SLOPPINESS := pch_defines,time_macros
.SECONDARY:
-include $(shell find $(OUT) -name '*.d' 2>/dev/null)
