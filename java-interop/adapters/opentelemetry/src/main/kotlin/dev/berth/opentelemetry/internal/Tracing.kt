package dev.berth.opentelemetry.internal

import dev.berth.chain.CallHook
import dev.berth.chain.Interceptor
import dev.berth.event.CallEvent
import dev.berth.event.CallEvent.Type
import dev.berth.event.CallListener
import dev.berth.futures.FutureInterceptor
import dev.berth.futures.FutureResponse
import dev.berth.message.AttributeKey
import dev.berth.message.Request
import dev.berth.message.StreamedResponse
import io.opentelemetry.context.Context
import java.util.concurrent.CancellationException
import java.util.concurrent.CompletionException
import java.util.concurrent.CompletionStage
import java.util.concurrent.ConcurrentHashMap

/** One key for all installations, so that the last hook displaces the others. */
private val CALL = AttributeKey(TracedCall::class.java, "OpenTelemetry")

/**
 * One installation. The hook takes the parent, the interceptor starts a span, and the listener ends it, since only a
 * listener learns when a body is over.
 */
internal class Tracing(private val instruments: Instruments) :
    CallHook,
    Interceptor,
    FutureInterceptor,
    CallListener {
    /** By id, since a call that an interceptor answers may end with a request that lacks the attribute. */
    private val underWay = ConcurrentHashMap<Long, TracedCall>()

    override fun beforeCall(request: Request): Request {
        val call = TracedCall(this, instruments, Context.current())
        return request.with { attribute(CALL, call) }
    }

    override suspend fun intercept(request: Request, chain: Interceptor.Chain): StreamedResponse {
        val call = callOf(request) ?: return chain.proceed(request)
        val span = call.begin(request)
        try {
            return chain.proceed(span.propagateIn(request)).also(span::answered)
        } catch (failure: Throwable) {
            call.failed(span, failure)
            throw failure
        }
    }

    override fun intercept(request: Request, chain: FutureInterceptor.Chain): CompletionStage<FutureResponse> {
        val call = callOf(request) ?: return chain.proceed(request)
        val span = call.begin(request)
        try {
            return chain.proceed(span.propagateIn(request)).whenComplete { response, failure ->
                if (failure == null) span.answered(response.head) else call.failed(span, unwrap(failure))
            }
        } catch (refusal: IllegalStateException) {
            // That is how the chain refuses a call that has just been stopped.
            call.failed(span, CancellationException())
            throw refusal
        } catch (failure: Throwable) {
            call.failed(span, failure)
            throw failure
        }
    }

    override fun onEvent(event: CallEvent) {
        when (event.type) {
            Type.CALL_STARTED -> callOf(event.request)?.let { underWay[event.callId] = it.apply { started() } }

            Type.RESPONSE_BODY_RECEIVED, Type.REDIRECTING, Type.AUTHENTICATING, Type.RESENDING, Type.RETRYING ->
                (underWay[event.callId] ?: callOf(event.request))?.attemptEnded(event)

            Type.CALL_ENDED, Type.CALL_FAILED, Type.CALL_CANCELLED ->
                (underWay.remove(event.callId) ?: callOf(event.request))?.ended(event)

            else -> Unit
        }
    }

    private fun callOf(request: Request) = request.attribute(CALL)?.takeIf { it.owner === this }

    private fun unwrap(failure: Throwable) = (failure as? CompletionException)?.cause ?: failure
}
