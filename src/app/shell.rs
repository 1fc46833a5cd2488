//! What is around the views: the window itself, its bars and its messages.

pub mod banners;
pub mod launch;
pub mod layout;
pub mod presentation;
pub mod signals;
pub mod status;
mod system;
pub mod toasts;
pub mod toolbar;
