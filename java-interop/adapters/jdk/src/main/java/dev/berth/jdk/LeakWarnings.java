package dev.berth.jdk;

import dev.berth.event.CallEvent;
import dev.berth.event.CallListener;
import dev.berth.message.CallObserver;
import dev.berth.message.HttpException;
import dev.berth.message.Phase;
import java.time.Duration;
import java.util.concurrent.Executor;

/** Reports the bodies that nobody reads or closes, which the JDK's client forgives in silence. */
final class LeakWarnings extends CallObserver.Call implements CallListener {
    /** How long such a body may keep other calls from its slot. */
    static final Duration UNREAD_SLOT_TIME = Duration.ofSeconds(1);

    private final Executor executor;

    LeakWarnings(Executor executor) {
        this.executor = executor;
    }

    @Override
    public void onEvent(CallEvent event) {
        if (event.getType() == CallEvent.Type.RESPONSE_LEFT_UNREAD) {
            warn(event, "is not being read, and holds a connection");
        } else if (event.getType() == CallEvent.Type.CALL_FAILED && wasLeftOpen(event)) {
            warn(event, "was still open when it was dropped, or its client closed");
        }
    }

    private static boolean wasLeftOpen(CallEvent event) {
        if (!(event.getError() instanceof HttpException)) {
            return false;
        }
        HttpException failure = (HttpException) event.getError();
        return failure.getKind() == HttpException.Kind.CLOSED && failure.getPhase() == Phase.BODY;
    }

    /** Not in the engine, since a logger may block. */
    private void warn(CallEvent event, String problem) {
        String message = "The body from " + event.getUrl().redacted() + " " + problem
                + ". Close its stream or cancel its subscription when you are done with it";
        executor.execute(() ->
                System.getLogger(BerthHttpClient.class.getName()).log(System.Logger.Level.WARNING, message));
    }
}
