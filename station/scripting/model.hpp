#pragma once

#include <memory>
#include <string>
#include <vector>

#include "station/metrology/curve.hpp"

namespace calstation {

namespace lua {
class Interpreter;
}

/// A model to fit, written in Lua, outside any procedure.
class LuaModel {
public:
    /// A file that returns function(x, b) or { model = function, start = { ... } }; or an expression in x
    /// and b1, b2, ...
    explicit LuaModel(const std::string& source);
    ~LuaModel();
    LuaModel(const LuaModel&) = delete;
    LuaModel& operator=(const LuaModel&) = delete;

    /// The shape can be called only while this object lives.
    const Shape& shape() const { return shape_; }
    /// Empty if the model gives none.
    const std::vector<double>& start() const { return start_; }

private:
    std::unique_ptr<lua::Interpreter> interpreter_;
    Shape shape_;
    std::vector<double> start_;
};

}  // namespace calstation
