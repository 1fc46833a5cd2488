use super::*;
use crate::board::ControlAction;
use crate::panel::Panel;

struct Page {
    board: Board,
    inputs: Inputs,
}

impl Page {
    fn new() -> Self {
        let panel = Panel::parse(include_str!("../../../tests/data/controls.ron"));
        let board = Board::new(panel.unwrap());
        let inputs = Inputs::new(&board);
        Self { board, inputs }
    }

    /// The index and the middle of a key, or else of a control.
    fn find(&self, id: &str) -> (usize, Mm) {
        let wiring = &self.board.panel().wiring;
        let is_it = |&(widget, _): &(Widget, Rect)| match widget {
            Widget::Key(input) => wiring.inputs[input].id == id,
            Widget::Control(control) => wiring.controls[control].id == id,
            Widget::Label { .. } => false,
        };
        let index = self.inputs.widgets.iter().rposition(is_it).unwrap();
        (index, self.inputs.widgets[index].1.center())
    }

    /// What comes of the event, as `+less`, `-less` or `lid=0`.
    fn send(&mut self, event: InputEvent) -> Vec<String> {
        self.inputs.handle(&self.board, event);
        let (wiring, (keys, moves)) = (&self.board.panel().wiring, self.inputs.take_events());
        let keys = keys.into_iter().map(|event| match event {
            KeyEvent::Down(key) => format!("+{}", key.name(wiring)),
            KeyEvent::Up(key) => format!("-{}", key.name(wiring)),
        });
        let moves = moves.into_iter().map(|event| match event.action {
            ControlAction::Set(to) | ControlAction::Slide(to) => format!("{}={to}", event.id),
            ControlAction::Turn { steps, .. } => format!("{}{steps:+}", event.id),
            ControlAction::Lift => format!("-{}", event.id),
        });
        keys.chain(moves).collect()
    }

    fn down(&mut self, pointer: i64, id: &str) -> Vec<String> {
        let (widget, at) = self.find(id);
        let widget = Some(widget);
        self.send(InputEvent::Down {
            pointer,
            widget,
            at,
        })
    }

    fn up(&mut self, pointer: i64, at: Option<Mm>) -> Vec<String> {
        self.send(InputEvent::Up { pointer, at })
    }

    fn key(&mut self, key: &str, code: &str, repeat: bool, focused: Option<&str>) -> Vec<String> {
        self.send(InputEvent::KeyDown {
            key: key.to_owned(),
            code: code.to_owned(),
            repeat,
            widget: focused.map(|id| self.find(id).0),
        })
    }
}

#[test]
fn each_finger_holds_its_own_input_and_a_blur_lets_go_of_all() {
    let mut page = Page::new();
    assert_eq!(page.down(1, "less"), ["+less"]);
    assert_eq!(page.down(2, "less"), [""; 0]);
    assert_eq!(page.down(3, "level"), ["level=0.5"]);
    assert_eq!(page.down(4, "level"), ["level=0.5"]);
    let (pointer, at) = (2, page.find("more").1);
    assert_eq!(page.send(InputEvent::Move { pointer, at }), ["+more"]);
    assert_eq!(page.up(1, None), ["-less"]);
    assert_eq!(page.up(3, None), [""; 0]);
    assert_eq!(page.send(InputEvent::Blur), ["-more", "-level"]);
}

#[test]
fn a_switch_flips_only_when_the_finger_is_lifted_on_it() {
    let mut page = Page::new();
    let on_it = page.find("lid").1;
    for (at, expected) in [
        (None, &[][..]),
        (Some((0.0, 0.0)), &[]),
        (Some(on_it), &["lid=0"]),
    ] {
        assert_eq!(page.down(1, "lid"), [""; 0]);
        assert_eq!(page.up(1, at), expected);
    }
}

#[test]
fn a_latched_key_stays_down_until_it_is_clicked() {
    let mut page = Page::new();
    let (less, at) = page.find("less");
    assert_eq!(page.send(InputEvent::Latch(less)), ["+less"]);
    assert_eq!(page.send(InputEvent::Blur), [""; 0]);
    assert_eq!(page.inputs.values(&page.board)[less], 1.0);
    assert_eq!(page.down(1, "less"), [""; 0]);
    assert_eq!(page.up(1, Some(at)), ["-less"]);
    assert_eq!(page.send(InputEvent::Activate(less)), ["+less", "-less"]);
}

#[test]
fn the_keyboard_works_what_has_the_focus_and_then_the_shortcuts() {
    let mut page = Page::new();
    assert_eq!(page.key(" ", "Space", false, Some("more")), ["+more"]);
    assert_eq!(page.key(" ", "Space", true, Some("less")), [""; 0]);
    assert_eq!(page.send(InputEvent::KeyUp("Space".into())), ["-more"]);
    assert_eq!(page.key("ArrowUp", "", true, Some("mode")), ["mode=3"]);
    assert_eq!(
        page.key("ArrowLeft", "", false, Some("volume")),
        ["volume-1"]
    );
    assert_eq!(page.key("д", "KeyL", false, Some("more")), ["lid=0"]);
    assert_eq!(page.key("l", "KeyL", true, None), [""; 0]);
    let (widget, notches) = (page.find("probe").0, 2.0);
    let scrolled = page.send(InputEvent::Scroll { widget, notches });
    assert_eq!(scrolled, ["probe=22"]);
}
