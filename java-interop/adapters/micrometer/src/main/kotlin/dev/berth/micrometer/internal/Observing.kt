package dev.berth.micrometer.internal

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
import io.micrometer.observation.ObservationRegistry
import java.util.concurrent.CancellationException
import java.util.concurrent.CompletionException
import java.util.concurrent.CompletionStage
import java.util.concurrent.ConcurrentHashMap

/** One key for all installations, so that the last hook displaces the others. */
private val CALL = AttributeKey(ObservedCall::class.java, "Micrometer")

/**
 * One installation. The hook takes the parent, the interceptor starts an observation, and the listener stops it, since
 * only a listener learns when a body is over.
 */
internal class Observing(private val registry: ObservationRegistry) :
    CallHook,
    Interceptor,
    FutureInterceptor,
    CallListener {
    /** By id, since a call that an interceptor answers may end with a request that lacks the attribute. */
    private val underWay = ConcurrentHashMap<Long, ObservedCall>()

    override fun beforeCall(request: Request): Request {
        val call = ObservedCall(this, registry, registry.currentObservation)
        return request.with { attribute(CALL, call) }
    }

    override suspend fun intercept(request: Request, chain: Interceptor.Chain): StreamedResponse {
        val call = callOf(request) ?: return chain.proceed(request)
        val observation = call.begin(request)
        try {
            return chain.proceed(observation.outgoing()).also(observation::answered)
        } catch (failure: Throwable) {
            call.failed(observation, failure)
            throw failure
        }
    }

    override fun intercept(request: Request, chain: FutureInterceptor.Chain): CompletionStage<FutureResponse> {
        val call = callOf(request) ?: return chain.proceed(request)
        val observation = call.begin(request)
        try {
            return chain.proceed(observation.outgoing()).whenComplete { response, failure ->
                if (failure == null) observation.answered(response.head) else call.failed(observation, unwrap(failure))
            }
        } catch (refusal: IllegalStateException) {
            // That is how the chain refuses a call that has just been stopped.
            call.failed(observation, CancellationException())
            throw refusal
        } catch (failure: Throwable) {
            call.failed(observation, failure)
            throw failure
        }
    }

    override fun onEvent(event: CallEvent) {
        when (event.type) {
            Type.CALL_STARTED -> callOf(event.request)?.let { underWay[event.callId] = it.apply { started() } }

            Type.CALL_ENDED, Type.CALL_FAILED, Type.CALL_CANCELLED ->
                (underWay.remove(event.callId) ?: callOf(event.request))?.ended(event)

            else -> Unit
        }
    }

    private fun callOf(request: Request) = request.attribute(CALL)?.takeIf { it.owner === this }

    private fun unwrap(failure: Throwable) = (failure as? CompletionException)?.cause ?: failure
}
