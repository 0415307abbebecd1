//! A variable of the model, with its range and first value.

#[derive(Debug, Clone)]
pub(crate) struct Declaration {
    pub name: String,
    pub initial: i64,
    /// How many integers its range holds.
    pub width: i64,
    pub text: String,
    /// The name and text of the formula that it is read through, if it holds a position.
    pub formula: Option<(String, String)>,
    /// Whether it is a scalar that is no part of the outcome and of no query.
    pub is_private: bool,
}

impl Declaration {
    pub(crate) fn new(name: &str, low: i64, high: i64, initial: i64) -> Self {
        // PRISM wants at least two values in a range.
        let (low, high) = match (low < high, low > 0) {
            (true, _) => (low, high),
            (false, true) => (low - 1, high),
            (false, false) => (low, high + 1),
        };
        let text = format!("{name} : [{low}..{high}] init {initial};");
        Declaration { name: name.to_owned(), initial, width: high - low + 1, text, formula: None, is_private: true }
    }

    pub(crate) fn remarked(self, remark: &str) -> Self {
        Declaration { text: format!("{} // {remark}", self.text), ..self }
    }

    /// The identifier in an expression that reads it.
    pub(crate) fn read_as(&self) -> &str {
        self.formula.as_ref().map_or(&self.name, |(name, _)| name)
    }
}
