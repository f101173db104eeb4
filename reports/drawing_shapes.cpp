#include "reports/drawing.hpp"

namespace calstation::report {

Path outline_of(Symbols::Shape shape, double radius) {
    // Each is sized to look as heavy as the circle.
    const double side = 0.9 * radius;
    const double tip = 1.3 * radius;
    const double arm = 0.42 * radius;
    switch (shape) {
        case Symbols::Shape::circle: return {};
        case Symbols::Shape::square: return rectangle(-side, -side, side, side);
        case Symbols::Shape::triangle: return {{0, -tip}, {tip, side}, {-tip, side}};
        case Symbols::Shape::wedge: return {{0, tip}, {tip, -side}, {-tip, -side}};
        case Symbols::Shape::diamond: return {{0, -tip}, {tip, 0}, {0, tip}, {-tip, 0}};
        case Symbols::Shape::cross:
            return {{-arm, -tip}, {arm, -tip}, {arm, -arm}, {tip, -arm}, {tip, arm},   {arm, arm},
                    {arm, tip},   {-arm, tip}, {-arm, arm}, {-tip, arm}, {-tip, -arm}, {-arm, -arm}};
    }
    return {};
}

Path rectangle(double left, double top, double right, double bottom) {
    return {{left, top}, {right, top}, {right, bottom}, {left, bottom}};
}

double left_of(const Lettered& text, double width) {
    if (text.lettering.anchor == Lettering::Anchor::left) return text.spot.x;
    return text.spot.x - (text.lettering.anchor == Lettering::Anchor::middle ? width / 2 : width);
}

}  // namespace calstation::report
