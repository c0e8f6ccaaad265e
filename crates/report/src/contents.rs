//! The parts of a page that depend on the kind of model.

/// A number at the top of the page.
pub(super) struct Figure {
    pub(super) value: String,
    pub(super) label: String,
}

/// The HTML of a model's charts.
pub(super) struct Charts {
    /// The wide charts of paths over time.
    pub(super) over_time: String,
    /// The charts of half the page's width.
    pub(super) details: String,
}

/// What a page has besides its title and the fit's own warnings.
pub(super) struct Contents {
    pub(super) figures: Vec<Figure>,
    /// A sentence that says which portfolio and which date the figures belong to.
    pub(super) about: String,
    pub(super) warnings: Vec<String>,
    pub(super) sections: String,
    pub(super) footer: String,
}
