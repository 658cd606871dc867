// Reduced ordered binary decision diagrams (Bryant, 1986), whose operations can pause.
#pragma once

#include "util/bits.hpp"

namespace fairdraw::formula {

// Children come before parents, and lie on greater levels.
class Bdds {
public:
    static constexpr uint32_t zero = 0, one = 1;

    struct Node {
        uint32_t level, low, high;  // the level is `none` at the two ends
    };

    explicit Bdds(uint32_t levels) : quantified_(words_for(levels)), seen_levels_(quantified_) {}

    uint32_t make(uint32_t level, uint32_t low, uint32_t high);
    Node operator[](uint32_t bdd) const { return slots_[bdd].node; }

    // Begins on the AND of two diagrams, with the `quantified` levels projected away.
    void start(uint32_t a, uint32_t b, Span quantified);
    // Begins on the diagram that is `high` where `level` holds, and else `low`. Neither tests it.
    void start_choice(uint32_t level, uint32_t low, uint32_t high);
    // The result, or `none` if work() or size() has reached its limit first.
    uint32_t resume(uint64_t work_limit, size_t size_limit);

    // The nodes below and including `bdd`, without the two ends, in no set order.
    std::vector<uint32_t> nodes_of(uint32_t bdd);
    // The levels that these nodes test, ascending.
    std::vector<uint32_t> levels_of(Span nodes);
    // Frees all that the `roots` do not reach, and renumbers those. It ends any operation.
    void keep_only(const std::vector<uint32_t*>& roots);

    size_t size() const { return slots_.size(); }
    uint64_t work() const { return work_; }
    size_t bytes() const { return bytes_of(slots_) + bytes_of(heads_) + bytes_of(results_); }

private:
    // The choice on each level has a number, and so has each start() with quantified levels.
    enum Operation : uint32_t {
        conjunction,
        disjunction,
        first_choice,
        first_projection = 1 << 30
    };
    struct Slot {
        Node node;
        uint32_t next;  // in its chain of the unique table
    };
    struct Result {
        uint32_t operation, a, b, bdd;
    };
    struct Call {
        enum Stage : uint32_t { fresh, has_low, has_high, has_union };
        uint32_t operation, a, b, level, low;
        Stage stage;
    };

    void open(uint32_t operation, uint32_t a, uint32_t b);
    uint32_t evident(uint32_t operation, uint32_t a, uint32_t b, uint32_t level);
    void close(uint32_t bdd);
    uint32_t& head(Node node);
    Result& remembered(uint32_t operation, uint32_t a, uint32_t b);
    void resize_tables();

    std::vector<Slot> slots_{{{none, zero, zero}, zero}, {{none, one, one}, zero}};
    std::vector<uint32_t> heads_ = std::vector<uint32_t>(16, zero);
    std::vector<Result> results_ = std::vector<Result>(16);  // a newer one replaces an older
    std::vector<Call> calls_;
    uint32_t latest_ = none;  // the result of the call that ended last
    uint32_t projection_ = first_projection, last_quantified_ = 0;
    Bits quantified_, seen_levels_, seen_nodes_;
    uint64_t work_ = 0;
};

}  // namespace fairdraw::formula
