#include "envelope/leaf.hpp"

#include <cmath>

namespace fairdraw::envelope {
namespace {

constexpr const char* broken_bound = "an envelope does not cover its solutions";

// Never 0, and never less than the odds.
inline int32_t amount_of(float odds) { return static_cast<int32_t>(odds * Leaf::whole_amount) + 1; }

// Rules that go from the blueprint's variables to the base's, and from those to the outputs.
BatchChecker completer_of(const Blueprint& blueprint, const Meaning& meaning, size_t labels,
                          const Rows& outputs) {
    require(meaning.labels.size() == 2 * size_t{blueprint.variables} &&
                meaning.is_parity.size() == meaning.rules.size(),
            "the parts of an envelope do not fit together");
    const auto placed = [&](uint32_t label) {
        require(label < labels, "a label is out of range");
        return positive(blueprint.variables) + label;
    };
    Rows rules;
    for (uint32_t label : meaning.fixed) rules.add(std::vector{placed(label)});
    for (Lit lit = 0; lit < meaning.labels.size(); ++lit)
        for (uint32_t label : meaning.labels[lit])
            if (const Lit head = placed(label); head % 2 == 0)
                rules.add(std::vector{head, negation(lit)});
    std::vector<uint8_t> is_parity(rules.size());
    for (uint32_t rule = meaning.rules.size(); rule-- > 0;) {
        for (uint32_t label : meaning.rules[rule]) rules.items.push_back(placed(label));
        rules.close_row();
        is_parity.push_back(meaning.is_parity[rule]);
    }
    const Var first_output = blueprint.variables + static_cast<Var>(labels / 2);
    for (uint32_t plane = 0; plane < outputs.size(); ++plane) {
        for (uint32_t label : outputs[plane]) {
            rules.items.push_back(positive(first_output + plane));
            if (label != always) rules.items.push_back(negation(placed(label)));
            rules.close_row();
        }
    }
    is_parity.resize(rules.size());
    return {size_t{first_output} + outputs.size(), blueprint.clauses, std::move(rules),
            std::move(is_parity)};
}

Natural two_to_the(size_t exponent) {
    std::vector<uint64_t> limbs(exponent / 64 + 1);
    limbs.back() = bit_of(exponent);
    return Natural(std::move(limbs));
}

// Whether a uniform number, whose digits are `word` and then those of `more`, is below the ratio.
bool is_below(uint64_t word, SplitMix more, Natural part, const Natural& whole) {
    if (compare(part, whole) > 0) throw std::logic_error(broken_bound);
    if (compare(part, whole) == 0) return true;
    for (Natural digit;; word = more.next()) {
        part.shift_one_limb_up();
        part.divide(whole, digit);
        if (word != digit.lowest_limb()) return word < digit.lowest_limb();
    }
}

template <class Item> void keep_only(std::vector<Item>& items, const std::vector<uint32_t>& kept) {
    for (size_t at = 0; at < kept.size(); ++at) items[at] = items[kept[at]];
    items.resize(kept.size());
}

}  // namespace

class Leaf::Drawing {
public:
    Drawing(const Leaf& leaf, size_t count, const SeedKey& key)
        : leaf_(leaf),
          tries_(leaf.blueprint_, leaf.wiring_, leaf.proposal_, count),
          numbers_(numbers_below(count)),
          failed_(count),
          chances_(count, 1),
          exponents_(count),
          randoms_(count + sizeof(Mask)) {
        random_.seed(key, 0);
    }

    void draw_variables(Control& control) {
        constexpr size_t run = 32;  // so many amounts multiply to what a double can hold
        const Proposal& proposal = leaf_.proposal_;
        for (size_t drawn = 1; drawn <= proposal.order.size() && tries_.count() > 0; ++drawn) {
            draw(proposal.order[drawn - 1]);
            const bool is_last = drawn == proposal.order.size();
            if (drawn % run != 0 && !is_last) continue;
            control.check();
            rescale();
            const auto alive = static_cast<size_t>(std::count(failed_.begin(), failed_.end(), 0));
            const bool is_past_early = drawn >= proposal.early && drawn < proposal.early + run;
            if (2 * alive < tries_.count() || is_past_early || is_last) drop_failed(drawn);
        }
    }

    Drawn finish(bool always_exact) {
        Drawn drawn;
        const size_t count = tries_.count(), size = leaf_.completer_.planes() * block_words;
        const std::vector<double> logarithms = passing_logarithms();
        std::vector<uint64_t> block;
        for (size_t first = 0; first < count; first += block_samples) {
            const size_t rows = std::min(block_samples, count - first);
            block.assign(size, 0);
            for (Var var = 0; var < leaf_.blueprint_.variables; ++var)
                pack(tries_.values(var) + first, rows, &block[var * block_words]);
            std::array<uint64_t, block_words> valid;
            valid.fill(UINT64_MAX);
            leaf_.completer_.check_block(block.data(), valid.data(), nullptr);
            drawn.planes.insert(drawn.planes.end(),
                                block.data() + size - leaf_.planes_ * block_words,
                                block.data() + size);
            for (size_t row = first; row < first + rows; ++row) {
                if (!has(valid.data(), row - first) || !passes(row, logarithms[row], always_exact))
                    continue;
                drawn.rows.push_back(static_cast<uint32_t>(row));
                drawn.tries.push_back(numbers_[row]);
            }
        }
        return drawn;
    }

private:
    FAIRDRAW_VECTORISED void draw(Var var) {
        const size_t count = tries_.count();
        const std::array<float, 2>* __restrict odds = tries_.weigh(var);
        uint32_t* __restrict randoms = randoms_.data();
        for (size_t at = 0; at < count; at += sizeof(Mask) / sizeof(uint32_t)) {
            const Mask mask = random_.next();
            std::memcpy(randoms + at, &mask, sizeof mask);
        }
        if (choose(count, odds, randoms, tries_.values(var), failed_.data(), chances_.data()) >
            whole_amount)
            throw std::logic_error(broken_bound);
    }

    // Returns the greatest sum of two amounts.
    static uint32_t choose(size_t count, const std::array<float, 2>* __restrict odds,
                           const uint32_t* __restrict randoms, uint8_t* __restrict values,
                           uint32_t* __restrict failed, double* __restrict chances) {
        uint32_t most = 0;
        for (size_t at = 0; at < count; ++at) {
            const int32_t off = amount_of(odds[at][0]), on = amount_of(odds[at][1]);
            const auto point = static_cast<int32_t>(randoms[at] >> (32 - amount_bits));
            values[at] = point >= off;
            failed[at] |= point - off >= on;
            chances[at] *= point >= off ? on : off;
            most = greater(most, static_cast<uint32_t>(off) + static_cast<uint32_t>(on));
        }
        return most;
    }

    void rescale() {
        using P = Precision<double>;
        for (size_t at = 0; at < chances_.size(); ++at) {
            const int64_t bits = bits_as<int64_t>(chances_[at]),
                          exponent = (bits >> P::digits) - P::bias;
            chances_[at] = bits_as<double>(bits - (exponent << P::digits));
            exponents_[at] += exponent;
        }
    }

    void drop_failed(size_t drawn) {
        std::vector<uint32_t> kept;
        for (uint32_t at = 0; at < failed_.size(); ++at)
            if (!failed_[at]) kept.push_back(at);
        if (kept.size() == failed_.size()) return;
        tries_.keep(kept, drawn);
        keep_only(numbers_, kept);
        keep_only(chances_, kept);
        keep_only(exponents_, kept);
        failed_.assign(kept.size(), 0);
    }

    static void pack(const uint8_t* values, size_t count, uint64_t* words) {
        for (size_t first = 0; first < count; first += 8) {
            uint64_t eight = 0;
            if (first + 8 <= count)
                std::memcpy(&eight, values + first, 8);
            else
                std::memcpy(&eight, values + first, count - first);
            words[first / 64] |= eight * 0x0102040810204080 >> 56 << first % 64;
        }
    }

    // By try, nearly that of weight / (ceiling * chance).
    std::vector<double> passing_logarithms() {
        const Var variables = leaf_.blueprint_.variables;
        const double common = leaf_.weights_->logarithm_of(leaf_.meaning_.fixed) - leaf_.bound_ +
                              static_cast<double>(amount_bits) * variables;
        std::vector<double> result(tries_.count());
        for (Var var = 0; var < variables; ++var) {
            const double* both = &leaf_.log_weights_[positive(var)];
            if (both[0] == 0 && both[1] == 0) continue;
            for (size_t at = 0; at < result.size(); ++at)
                result[at] += both[!tries_.values(var)[at]];
        }
        for (size_t at = 0; at < result.size(); ++at)
            result[at] += common - static_cast<double>(exponents_[at]) - logarithm(chances_[at]);
        return result;
    }

    // Doubles settle all but the closest cases.
    bool passes(size_t row, double logarithm, bool always_exact) {
        const Mask mask = random_.next();
        const double uniform = static_cast<double>(mask.low[0]) * 0x1p-64;
        const double odds = power_of_two(lesser(greater(logarithm, -100.0), 1.0));
        if (odds > 1 + leaf_.doubt_) throw std::logic_error(broken_bound);
        if (std::abs(uniform - odds) > leaf_.doubt_ && !always_exact) return uniform < odds;
        std::vector<uint8_t> values;
        for (Var var = 0; var < leaf_.blueprint_.variables; ++var)
            values.push_back(tries_.values(var)[row]);
        Path path = leaf_.path_of(values);
        return is_below(mask.low[0], SplitMix(mask.low[1]), std::move(path.passing), path.whole);
    }

    const Leaf& leaf_;
    Tries tries_;
    RandomMasks random_;
    // By try. The product of the amounts that it has drawn is its chance times 2^exponent.
    std::vector<uint32_t> numbers_, failed_;
    std::vector<double> chances_;
    std::vector<int64_t> exponents_;
    std::vector<uint32_t> randoms_;
};

Leaf::Leaf(Blueprint blueprint, Meaning meaning, std::shared_ptr<const Weights> weights,
           const Rows& outputs, Control& control)
    : blueprint_(std::move(blueprint)),
      wiring_(blueprint_),
      meaning_(std::move(meaning)),
      weights_(std::move(weights)),
      planes_(outputs.size()),
      completer_(completer_of(blueprint_, meaning_, weights_->size(), outputs)) {
    log_weights_ = weights_->logarithms_of(meaning_.labels);
    Envelope envelope(blueprint_, wiring_, log_weights_, control);
    bound_ = envelope.bound + weights_->logarithm_of(meaning_.fixed);
    proposal_ = Proposal(blueprint_, wiring_, envelope);
    size_t roundings = 16 + blueprint_.variables / 1024;
    for (uint32_t label = 0; label < weights_->size(); ++label)
        roundings += weights_->logarithm_of({&label, &label + 1}) > 0;
    doubt_ = 4 * grain * static_cast<double>(roundings);
}

Leaf::Drawn Leaf::draw(size_t count, const SeedKey& key, bool always_exact,
                       Control& control) const {
    MemoryShare memory(control);
    memory.resize(count * blueprint_.variables + completer_.planes() * block_samples / 8);
    Drawing drawing(*this, count, key);
    drawing.draw_variables(control);
    return drawing.finish(always_exact);
}

double Leaf::estimate(size_t particles, uint64_t seed, Control& control) const {
    uint64_t work = 0;
    return envelope::estimate(blueprint_, wiring_, proposal_, particles, seed, work, control);
}

Leaf::Path Leaf::path_of(const std::vector<uint8_t>& values) const {
    require(values.size() == blueprint_.variables, "each variable needs a value");
    Path path;
    Product weight, chance;
    weight.reset();
    chance.reset();
    for (uint32_t label : meaning_.fixed) weight.include((*weights_)[label]);
    const auto [mantissa, exponent] = ceiling_of(bound_);
    chance.include({&mantissa, 1});
    Tries one(blueprint_, wiring_, proposal_, 1);
    for (Var var = 0; var < blueprint_.variables; ++var) {
        const std::array<float, 2> odds = *one.weigh(var);
        const bool value = values[var] != 0;
        *one.values(var) = value;
        path.amounts.push_back({amount_of(odds[0]), amount_of(odds[1])});
        const auto amount = static_cast<uint64_t>(path.amounts.back()[value]);
        chance.include({&amount, 1});
        for (uint32_t label : meaning_.labels[positive(var) + !value])
            weight.include((*weights_)[label]);
    }
    const int64_t shift = int64_t{amount_bits} * blueprint_.variables - exponent;
    path.passing.assign_product(weight.result(),
                                two_to_the(static_cast<size_t>(std::max<int64_t>(shift, 0))));
    path.whole.assign_product(chance.result(),
                              two_to_the(static_cast<size_t>(std::max<int64_t>(-shift, 0))));
    return path;
}

}  // namespace fairdraw::envelope
