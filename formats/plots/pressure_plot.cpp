#include <fmt/core.h>

#include <algorithm>
#include <queue>

#include "formats/plots/svg.hpp"
#include "formats/text.hpp"
#include "minreg/plot.hpp"

namespace minreg::formats {
namespace {

constexpr double left = 120;
constexpr double right = picture_width - 30;
constexpr double curves_top = 100;
constexpr double curves_bottom = 330;
constexpr double ranges_top = 400;
constexpr std::size_t most_named_rows = 48;
constexpr std::size_t most_rows = 240;
constexpr std::size_t most_bars = 12;
constexpr double bar_height = 20;

constexpr Stroke before_stroke{colour::grey, 1.5};
constexpr Stroke after_stroke{colour::blue, 2};
constexpr Stroke bound_stroke{colour::green, 1.5, "7 4"};
constexpr Stroke peak_stroke{colour::red, 1, "3 3"};

using Row = std::vector<Value>;
using Bar = std::pair<std::string, Pressure>;

/// A staircase. Where steps are narrower than a pixel, the highest of them stands for all.
std::vector<Point> staircase(const std::vector<Pressure>& profile, const Axis& x, const Axis& y) {
  const std::size_t stride = profile.size() / static_cast<std::size_t>(right - left) + 1;
  std::vector<Point> points;
  for (std::size_t step = 0; step < profile.size(); step += stride) {
    const auto part = std::span(profile).subspan(step, std::min(stride, profile.size() - step));
    const double height = y(static_cast<double>(std::ranges::max(part)));
    points.push_back({x(static_cast<double>(step)), height});
    points.push_back({x(static_cast<double>(step + part.size())), height});
  }
  return points;
}

/// `values` are sorted by their start. Each takes the first row that is free, as it might a
/// register.
std::vector<Row> packed_rows(const Row& values, const std::vector<LiveRange>& ranges) {
  using Busy = std::pair<std::uint32_t, std::size_t>;
  std::priority_queue<Busy, std::vector<Busy>, std::greater<>> busy;
  std::priority_queue<std::size_t, std::vector<std::size_t>, std::greater<>> free;
  std::vector<Row> rows;
  for (const Value value : values) {
    for (; !busy.empty() && busy.top().first <= ranges[value].begin; busy.pop()) {
      free.push(busy.top().second);
    }
    if (free.empty()) {
      free.push(rows.size());
      rows.emplace_back();
    }
    rows[free.top()].push_back(value);
    busy.emplace(ranges[value].end, free.top());
    free.pop();
  }
  return rows;
}

class PressurePlot {
 public:
  PressurePlot(const Listing& listing, const Result& result)
      : listing_(listing),
        block_(listing.block()),
        lower_bound_(result.lower_bound),
        before_(pressure_profile(block_, original_order(block_))),
        after_(pressure_profile(block_, result.order)),
        ranges_(live_ranges(block_, result.order)),
        peak_step_(static_cast<std::size_t>(std::ranges::max_element(after_) - after_.begin())),
        x_(Axis::counting(static_cast<double>(after_.size()), left, right)) {
    choose_rows();
    choose_bars();
  }

  [[nodiscard]] std::string draw() const {
    const double row_height =
        std::clamp(360 / (static_cast<double>(rows_.size()) + 1), named_ ? 14.0 : 2.0, 18.0);
    const double bottom = ranges_top + row_height * static_cast<double>(rows_.size()) + 6;
    const double bars_height =
        bars_.empty() ? 0 : 40 + bar_height * static_cast<double>(bars_.size());
    Svg svg(bottom + 52 + bars_height, block_.name(), summary());
    draw_bars(svg, bottom + 76);
    draw_curves(svg);
    svg.frame(x_, {0, 1, bottom, ranges_top}, "step", ranges_caption());
    for (std::size_t row = 0; row < rows_.size(); ++row) {
      draw_row(svg, rows_[row], ranges_top + row_height * static_cast<double>(row), row_height);
    }
    svg.line({{peak_x(), ranges_top - 6}, {peak_x(), bottom}}, peak_stroke);
    return svg.finish();
  }

 private:
  void choose_rows() {
    Row values;
    for (Value value = 0; value < ranges_.size(); ++value) {
      if (ranges_[value].begin < ranges_[value].end && counts(value)) values.push_back(value);
    }
    std::ranges::sort(values, {},
                      [&](Value value) { return std::pair(ranges_[value].begin, value); });
    named_ = values.size() <= most_named_rows;
    if (named_) {
      for (const Value value : values) rows_.push_back({value});
      return;
    }
    std::vector<Row> all = packed_rows(values, ranges_);
    row_stride_ = (all.size() + most_rows - 1) / most_rows;
    for (std::size_t row = 0; row < all.size(); row += row_stride_) {
      rows_.push_back(std::move(all[row]));
    }
  }

  [[nodiscard]] bool counts(Value value) const {
    return block_.size(value) > 0 && block_.class_of(value) == main_class;
  }

  void choose_bars() {
    Row live;
    for (Value value = 0; value < ranges_.size(); ++value) {
      if (at_peak(value) && counts(value)) live.push_back(value);
    }
    std::ranges::stable_sort(live, std::greater<>(),
                             [&](Value value) { return block_.size(value); });
    if (live.empty() || block_.size(live.front()) == 1) return;
    Pressure scratch = after_[peak_step_];
    for (const Value value : live) {
      scratch -= block_.size(value);
      if (bars_.size() < most_bars) {
        const std::string origin = block_.is_live_in(value)
                                       ? "live-in"
                                       : listing_.statement(block_.producer(value)).opcode;
        bars_.emplace_back(
            fmt::format("{} ({})", printable(listing_.name(value), 36), printable(origin, 24)), 0);
      } else if (bars_.size() == most_bars) {
        bars_.emplace_back(fmt::format("in {} more", live.size() - most_bars), 0);
      }
      bars_.back().second += block_.size(value);
    }
    if (scratch > 0) bars_.emplace_back("scratch", scratch);
  }

  void draw_bars(Svg& svg, double top) const {
    if (bars_.empty()) return;
    svg.text({24, top}, "what fills the peak of " + size_text(after_[peak_step_]));
    const auto widest = static_cast<double>(std::ranges::max(bars_, {}, &Bar::second).second);
    for (const auto& [name, size] : bars_) {
      top += bar_height;
      const double end = left + 1 + 380 * static_cast<double>(size) / widest;
      svg.text({left - 8, top}, size_text(size), {"end"});
      svg.box({left, top - 12}, {end, top + 3}, colour::red);
      svg.text({end + 8, top}, name);
    }
  }

  [[nodiscard]] double peak_x() const { return x_(static_cast<double>(peak_step_) + 0.5); }
  [[nodiscard]] bool at_peak(Value value) const {
    return ranges_[value].begin <= peak_step_ && peak_step_ < ranges_[value].end;
  }

  [[nodiscard]] std::string summary() const {
    const Pressure peak = after_[peak_step_];
    const std::size_t count = block_.instruction_count();
    return fmt::format("{} instruction{}; max pressure {} before, {} after; {}", count,
                       count == 1 ? "" : "s", std::ranges::max(before_), peak,
                       peak == lower_bound_ ? "proved optimal"
                                            : fmt::format("no order is below {}", lower_bound_));
  }

  [[nodiscard]] std::string ranges_caption() const {
    return fmt::format("live ranges in the new order{}; red ones are live at the peak",
                       row_stride_ > 1 ? fmt::format(", one row in {}", row_stride_) : "");
  }

  void draw_curves(Svg& svg) const {
    const Pressure peak = after_[peak_step_];
    const auto highest = static_cast<double>(std::max(std::ranges::max(before_), peak));
    const Axis y = Axis::counting(1.12 * highest, curves_bottom, curves_top);
    svg.frame(x_, y, "", "pressure");
    svg.line(staircase(before_, x_, y), before_stroke);
    svg.line(staircase(after_, x_, y), after_stroke);
    const double bound = y(static_cast<double>(lower_bound_));
    svg.line({{left, bound}, {right, bound}}, bound_stroke);

    const Point top{peak_x(), y(static_cast<double>(peak))};
    const bool on_the_left = top.x < (left + right) / 2;
    svg.line({{top.x, curves_top}, {top.x, curves_bottom}}, peak_stroke);
    svg.dot(top, colour::red);
    svg.text({top.x + (on_the_left ? 5 : -5), curves_top + 12}, "peak " + size_text(peak),
             {on_the_left ? "start" : "end", colour::red});
    svg.key({right - 420, curves_top - 14}, before_stroke, "original order");
    svg.key({right - 275, curves_top - 14}, after_stroke, "new order");
    svg.key({right - 150, curves_top - 14}, bound_stroke, "proven lower bound");
  }

  void draw_row(Svg& svg, const Row& row, double top, double height) const {
    if (named_)
      svg.text({left - 8, top + height - 4}, row_name(row.front()), {"end", colour::ink, 11});
    for (std::size_t first = 0, last = 0; first < row.size(); first = ++last) {
      const Value value = row[first];
      const double begin = x_(ranges_[value].begin);
      // Ranges too short to tell apart are drawn as one.
      while (last + 1 < row.size() && !at_peak(value) && !at_peak(row[last + 1]) &&
             x_(ranges_[row[last + 1]].end) < begin + 4) {
        ++last;
      }
      const double end = std::max(x_(ranges_[row[last]].end) - 0.6, begin + 0.8);
      const std::string tooltip =
          first == last && height > 4
              ? fmt::format("{}, size {}", listing_.name(value), size_text(block_.size(value)))
              : "";
      svg.box({begin, top + 0.2 * height}, {end, top + 0.9 * height},
              at_peak(value) ? colour::red : colour::sky, tooltip);
    }
  }

  [[nodiscard]] std::string row_name(Value value) const {
    const Pressure size = block_.size(value);
    const std::string suffix = size == 1 || size > 9999 ? "" : fmt::format(":{}", size);
    return printable(listing_.name(value), 13 - suffix.size()) + suffix;
  }

  const Listing& listing_;
  const Block& block_;
  Pressure lower_bound_;
  std::vector<Pressure> before_;
  std::vector<Pressure> after_;
  std::vector<LiveRange> ranges_;
  std::size_t peak_step_;
  Axis x_;
  std::vector<Row> rows_;
  std::vector<Bar> bars_;
  bool named_ = false;
  std::size_t row_stride_ = 1;
};

}  // namespace
}  // namespace minreg::formats

std::string minreg::plot_pressure(const Listing& listing, const Result& result) {
  return formats::PressurePlot(listing, result).draw();
}
