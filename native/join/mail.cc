#include "join/mail.h"

#include <utility>

namespace inoq {
namespace {

constexpr uint32_t kAddressBits = 24;
// An MDT has one of these open for each OST.
constexpr size_t kFullLetter = size_t{32} * 1024;

}  // namespace

WireWriter Outbox::start(Box box, uint32_t address, Item item, uint32_t party) {
  if (address >> kAddressBits != 0) throw Damage("no server has that number");
  const uint32_t index = static_cast<uint32_t>(box) << kAddressBits | address;
  Letter& letter = letters_[index];
  if (letter.bytes.size() >= kFullLetter)
    control_.channel().send(Stream::kDirectories, index, std::exchange(letter, {}).bytes);
  WireWriter out(letter.bytes);
  if (party != kNobody && party != std::exchange(letter.party, party)) {
    out.put(Item::kParty);
    out.put(party);
  }
  out.put(item);
  return out;
}

void Outbox::flush() {
  for (auto& [index, letter] : std::exchange(letters_, {}))
    control_.channel().send(Stream::kDirectories, index, std::move(letter.bytes));
}

void readMail(Control& control, FunctionRef<bool(Item, uint32_t, WireReader&)> take) {
  try {
    while (const auto chunk = control.channel().nextFed()) {
      control.throwIfEnded();
      uint32_t party = Outbox::kNobody;
      for (WireReader in(*chunk); !in.atEnd();) {
        const auto item = in.get<Item>();
        if (item == Item::kParty) {
          party = in.get<uint32_t>();
          if (party >> kAddressBits != 0) throw Damage("no server has that number");
        } else if (!take(item, party, in)) {
          throw Damage("an item is out of place");
        }
      }
    }
  } catch (const Damage& damage) {
    throw Failure("internal", cat("a message from another server is damaged: ", damage.what()));
  }
  control.throwIfEnded();
}

}  // namespace inoq
