package dev.berth.opentelemetry.internal

import dev.berth.chain.CallHook
import dev.berth.message.CallObserver
import dev.berth.message.Headers
import dev.berth.message.Request
import io.opentelemetry.context.Context
import java.util.concurrent.atomic.AtomicLong

/** One installation. All use one name for their observers, so the last displaces the others. */
internal class Tracing(private val instruments: Instruments) : CallHook {
    override fun beforeCall(request: Request): Request {
        val spans = Spans(Context.current())
        return request.with { observer("dev.berth.opentelemetry") { spans } }
    }

    /** The attempts of one call, or of all the calls that an event stream or a download makes. */
    private inner class Spans(private val parent: Context) : CallObserver.Call() {
        private val begun = AtomicLong()

        override fun onAttempt(request: Request, headers: Headers.Builder): CallObserver.Attempt =
            AttemptSpan(instruments, parent, request, begun.getAndIncrement()).apply { propagateIn(headers) }
    }
}
