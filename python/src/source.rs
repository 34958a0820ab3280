//! Lets Python run the passes of a plan. The library asks from its threads, and the caller's thread
//! answers, since Dask's scheduler and Ctrl-C belong to that.

use std::ops::Range;
use std::sync::mpsc::{Receiver, Sender, channel};

use isoscope::Error;
use isoscope::blocks::{self, Survey};
use pyo3::prelude::*;
use pyo3::pybacked::PyBackedBytes;

use crate::blocks::Plan;
use crate::data::Volume;
use crate::packing::unpacked;
use crate::threads::new_pool;
use crate::waiting::{internal_error, value_error};

enum Question {
    Survey(Box<blocks::Plan>, Sender<Vec<Survey>>),
    /// Each box is its start and end along x, y and z.
    Read(Vec<[[usize; 2]; 3]>, Sender<Vec<isoscope::Volume>>),
}

impl Question {
    /// `chunks` has the methods `survey` and `read`.
    fn answer(self, chunks: &Bound<PyAny>) -> PyResult<()> {
        match self {
            Self::Survey(plan, reply) => {
                let packed: Vec<PyBackedBytes> =
                    chunks.call_method1("survey", (Plan(*plan),))?.extract()?;
                let surveys = packed.iter().map(|bytes| unpacked(bytes));
                _ = reply.send(surveys.collect::<PyResult<_>>()?);
            }
            Self::Read(boxes, reply) => {
                let read: Vec<Py<Volume>> = chunks.call_method1("read", (boxes,))?.extract()?;
                _ = reply.send(read.iter().map(|volume| volume.get().0.clone()).collect());
            }
        }
        Ok(())
    }
}

pub(crate) struct Asker(Sender<Question>);

impl Asker {
    fn ask<T>(&self, question: impl FnOnce(Sender<T>) -> Question) -> isoscope::Result<T> {
        let (reply, answer) = channel();
        _ = self.0.send(question(reply));
        answer
            .recv()
            .map_err(|_| Error::new("the blocks gave no answer", "Try again"))
    }
}

impl blocks::Source for Asker {
    fn survey(&self, plan: &blocks::Plan) -> isoscope::Result<Vec<Survey>> {
        self.ask(|reply| Question::Survey(Box::new(plan.clone()), reply))
    }

    fn read(&self, boxes: &[[Range<usize>; 3]]) -> isoscope::Result<Vec<isoscope::Volume>> {
        let ends =
            |region: &[Range<usize>; 3]| region.each_ref().map(|range| [range.start, range.end]);
        self.ask(|reply| Question::Read(boxes.iter().map(ends).collect(), reply))
    }
}

/// Answers the work's questions until it ends. An exception of Python's ends it too, and is raised.
pub(crate) fn served_by<T: Send>(
    chunks: &Bound<PyAny>,
    work: impl FnOnce(&Asker) -> isoscope::Result<T> + Send,
) -> PyResult<T> {
    // The work waits for blocks, which may need the threads of the shared pool.
    let pool = new_pool()?;
    let (asking, questions) = channel();
    std::thread::scope(|scope| {
        let worker = scope.spawn(move || pool.install(move || work(&Asker(asking))));
        let served = serve(chunks, questions);
        let outcome = chunks.py().detach(|| worker.join());
        served?;
        outcome.map_err(|_| internal_error())?.map_err(value_error)
    })
}

fn serve(chunks: &Bound<PyAny>, mut questions: Receiver<Question>) -> PyResult<()> {
    loop {
        let questions = &mut questions;
        let Ok(question) = chunks.py().detach(move || questions.recv()) else {
            return Ok(());
        };
        question.answer(chunks)?;
    }
}
