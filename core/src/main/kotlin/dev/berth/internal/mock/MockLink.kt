package dev.berth.internal.mock

import dev.berth.event.CallEvent
import dev.berth.internal.body.ArraySource
import dev.berth.internal.body.Content
import dev.berth.internal.engine.Admission
import dev.berth.internal.engine.Call
import dev.berth.internal.engine.Link
import dev.berth.internal.engine.bodyFault
import dev.berth.internal.engine.mockRouteOf
import dev.berth.internal.engine.outgoingHead
import dev.berth.internal.engine.withProgressOf
import dev.berth.internal.http.Fault
import dev.berth.internal.http.ReceivedHead
import dev.berth.internal.http.responseHasBody
import dev.berth.internal.threads.onWorker
import dev.berth.message.HttpException
import dev.berth.message.Phase
import dev.berth.message.Request
import dev.berth.message.Response
import dev.berth.message.ResponseHead
import dev.berth.message.StreamedResponse
import dev.berth.message.Transfer
import dev.berth.message.tell
import dev.berth.message.writeTo
import dev.berth.mock.MockRequest
import dev.berth.mock.MockTransport
import kotlinx.coroutines.currentCoroutineContext
import kotlinx.coroutines.delay
import kotlinx.coroutines.ensureActive
import java.io.ByteArrayOutputStream

private val BEFORE_SENDING = setOf(
    HttpException.Kind.QUEUE_FULL,
    HttpException.Kind.CIRCUIT_OPEN,
    HttpException.Kind.UNKNOWN_HOST,
    HttpException.Kind.UNREACHABLE,
    HttpException.Kind.PROXY,
    HttpException.Kind.CERTIFICATE,
    HttpException.Kind.TLS,
    HttpException.Kind.INVALID_REQUEST,
)

/** The end of the chain for a client that has a [MockTransport]. */
internal class MockLink(private val mock: MockTransport) : Link {
    override suspend fun send(call: Call, request: Request): StreamedResponse {
        val transfer = Transfer(call.threads)
        val reporter = call.reporter.about(request, transfer)
        val admission = Admission(call, call.mockRouteOf(request), call.client.gates)
        call.own { admission.end(null, null) }
        val response = try {
            call.withinDeadline {
                admission.admit(request.options, takeSlot = { }, releaseSlot = { })
                val received = receive(call, request, transfer)
                reporter.report(CallEvent.Type.REQUEST_HEAD_SENT) { request.toString() }
                answer(received)
            }
        } catch (failure: HttpException) {
            // The call's own deadline, or the closing of its client.
            if (transfer.sentHead == null) throw failure
            call.serverMayHaveActed = true
            throw failure.afterAnAnswer()
        } catch (fault: Fault) {
            val isSent = fault.kind !in BEFORE_SENDING
            admission.fail(fault, isSent, isAnswered = false)
            if (isSent) call.serverMayHaveActed = true
            val phase = if (isSent) Phase.HEADERS else Phase.CONNECT
            throw HttpException(fault, request.url, phase, null, call.serverMayHaveActed)
        }
        call.serverMayHaveActed = true
        val body = if (responseHasBody(request.method, response.status)) response.bytes() else ByteArray(0)
        val head = ResponseHead(request, framed(response), transfer.apply { isEndMarked = true })
        admission.end(head, null)
        reporter.report(CallEvent.Type.RESPONSE_HEAD_RECEIVED, head) { head.statusLine }
        return StreamedResponse(head, ArraySource(body).withProgressOf(request))
    }

    private suspend fun receive(call: Call, request: Request, transfer: Transfer): MockRequest {
        val body = ByteArrayOutputStream()
        val length = try {
            (request.body?.open() ?: Content(0) { }).apply { writer.writeTo(body::write) }.length
        } catch (failure: Throwable) {
            currentCoroutineContext().ensureActive()
            throw bodyFault(failure)
        }
        if (request.body != null) request.options.onUploadProgress?.tell(body.size().toLong(), length)
        val route = call.mockRouteOf(request)
        val head = outgoingHead(request, route, length, route.maxVersion, call.client.engine.network.proxyLogins)
        transfer.sentHead = head
        return MockRequest(request, head.headers, body.toByteArray())
    }

    private suspend fun answer(received: MockRequest): Response {
        val answer = mock.answerTo(received)
        val options = received.request.options
        val patience = options.headTimeout ?: options.readTimeout
        delay(minOf(answer.delay, patience))
        if (answer.delay > patience) {
            throw if (options.headTimeout == null) options.serverSilent() else options.headOverdue()
        }
        return onWorker { answer.response.apply(received) }
    }

    private fun framed(response: Response): ReceivedHead {
        val headers = response.headers.newBuilder()
        if (responseHasBody("GET", response.status) && "Content-Length" !in response.headers) {
            headers.add("Content-Length", response.bytes().size.toString())
        }
        return ReceivedHead(response.version, response.status, response.reason, headers.build())
    }
}
