//! A function that waits for its next order with its borrows intact. The compiler builds that out of an
//! `async` block, so it needs neither a thread nor unsafe code.

use std::pin::Pin;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::task::{Context, Poll, Waker};

pub struct Coroutine<Order, Reply> {
    body: Pin<Box<dyn Future<Output = ()> + Send>>,
    port: Port<Order, Reply>,
}

/// The body's end of the exchange.
pub struct Port<Order, Reply>(Arc<Mutex<(Option<Order>, Option<Reply>)>>);

impl<Order, Reply> Coroutine<Order, Reply> {
    /// The body must reply once to each order, for ever.
    pub fn new<Body>(body: impl FnOnce(Port<Order, Reply>) -> Body) -> Self
    where
        Body: Future<Output = ()> + Send + 'static,
    {
        let port = Port(Arc::new(Mutex::new((None, None))));
        Coroutine { body: Box::pin(body(Port(Arc::clone(&port.0)))), port }
    }

    pub fn resume(&mut self, order: Order) -> Reply {
        self.port.slots().0 = Some(order);
        let _ = self.body.as_mut().poll(&mut Context::from_waker(Waker::noop()));
        self.port.slots().1.take().expect("the body replies to each order")
    }
}

impl<Order, Reply> Port<Order, Reply> {
    pub async fn order(&self) -> Order {
        std::future::poll_fn(|_| self.slots().0.take().map_or(Poll::Pending, Poll::Ready)).await
    }

    /// Replies, and waits for the next order.
    pub async fn reply(&self, reply: Reply) -> Order {
        self.slots().1 = Some(reply);
        self.order().await
    }

    fn slots(&self) -> MutexGuard<'_, (Option<Order>, Option<Reply>)> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
