//! What covers the window until the user answers it.

use super::{App, Form};

pub enum Modal {
    Form(Form),
    Question(Question),
}

/// Asks for the user's consent to something that cannot be undone.
pub struct Question {
    pub title: String,
    pub text: String,
    /// The files that it concerns, each with whether it is one to look at twice.
    pub files: Vec<(String, bool)>,
    /// The label of the button that consents.
    pub verb: &'static str,
    pub(super) consented: Box<dyn FnOnce(&mut App)>,
}

impl App {
    pub fn form_mut(&mut self) -> Option<&mut Form> {
        match &mut self.modal {
            Some(Modal::Form(dialog)) => Some(dialog),
            _ => None,
        }
    }

    /// Closes the form or the question, and does what it says.
    pub fn confirm(&mut self) {
        match self.modal.take() {
            Some(Modal::Form(dialog)) => self.submit(&dialog),
            Some(Modal::Question(question)) => (question.consented)(self),
            None => {}
        }
    }
}
