package dev.berth.opentelemetry.internal

import dev.berth.chain.CallHook
import dev.berth.event.CallEvent
import dev.berth.event.CallListener
import dev.berth.message.CallObserver
import dev.berth.message.Headers
import dev.berth.message.Request
import io.opentelemetry.api.common.Attributes
import io.opentelemetry.context.Context
import java.util.concurrent.atomic.AtomicLong

private val DECISIONS = setOf(
    CallEvent.Type.INSTANCE_EJECTED,
    CallEvent.Type.INSTANCE_RESTORED,
    CallEvent.Type.CIRCUIT_OPENED,
    CallEvent.Type.CIRCUIT_CLOSED,
    CallEvent.Type.ORIGIN_PAUSED,
    CallEvent.Type.THROTTLED,
    CallEvent.Type.HEDGING,
    CallEvent.Type.RELOAD_FAILED,
    CallEvent.Type.TLS_FILES_RELOADED,
)

/** One installation. All use one name for their observers, so the last displaces the others. */
internal class Tracing(private val instruments: Instruments) : CallHook {
    override fun beforeCall(request: Request): Request {
        val spans = Spans(Context.current())
        return request.with { observer("dev.berth.opentelemetry") { spans } }
    }

    /** The attempts of one call, or of all the calls that an event stream or a download makes. */
    private inner class Spans(private val parent: Context) :
        CallObserver.Call(),
        CallListener {
        private val begun = AtomicLong()

        override fun onAttempt(request: Request, headers: Headers.Builder): CallObserver.Attempt =
            AttemptSpan(instruments, parent, request, begun.getAndIncrement()).apply { propagateIn(headers) }

        override fun onEvent(event: CallEvent) {
            if (event.type !in DECISIONS) return
            val attributes = Attributes.builder()
                .put("berth.decision", event.type.name)
                .put("server.address", event.url.host)
                .put("server.port", event.url.port.toLong())
            instruments.decisions.add(1, attributes.build(), parent)
        }
    }
}
