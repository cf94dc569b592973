package dev.berth.internal.chain

import dev.berth.event.CallEvent
import dev.berth.internal.engine.Call
import dev.berth.internal.engine.CallStyle
import dev.berth.internal.engine.Link
import dev.berth.internal.time.after
import dev.berth.message.Request
import dev.berth.message.ResponseHead
import dev.berth.message.StreamedResponse

/** Answers a 417 by asking again without `Expect: 100-continue` (RFC 9110 §10.1.1), if that is safe. */
internal class ExpectContinue(private val next: Link) : Link {
    override suspend fun send(call: Call, request: Request): StreamedResponse {
        if (!request.headers.only("Expect").equals("100-continue", ignoreCase = true)) return next.send(call, request)
        return sendExpecting(call, request)
    }

    private suspend fun sendExpecting(call: Call, request: Request): StreamedResponse {
        val response = next.send(call, request)
        val isRefused = response.status == 417 && response.transfer.sentHead?.expectsContinue == true
        val mayRepeat = request.isSafeToRepeat && request.isReplayable && call.style != CallStyle.STEPWISE
        if (!isRefused || !mayRepeat) return response
        response.body.source.discard()
        call.reporter.report(CallEvent.Type.RESENDING, response) { "without Expect after 417" }
        val second = next.send(call, request.copy(headers = request.headers.newBuilder().remove("Expect").build()))
        return second.after(response.history + ResponseHead(response, emptyList()))
    }
}
