package dev.berth.libraries

import com.squareup.wire.GrpcClient
import com.squareup.wire.GrpcException
import com.squareup.wire.GrpcMethod
import com.squareup.wire.GrpcStatus
import dev.berth.testing.JettyRoutes
import io.kotest.assertions.throwables.shouldThrow
import io.kotest.core.spec.style.FunSpec
import io.kotest.matchers.shouldBe
import kotlinx.coroutines.channels.toList
import kotlinx.coroutines.coroutineScope
import kotlinx.coroutines.launch
import okhttp3.Protocol
import java.io.IOException

private val SHOUT = GrpcMethod("/Echo/Shout", TEXT, TEXT)

private fun FunSpec.overGrpc(name: String, scenario: suspend App.(GrpcClient, GrpcServer) -> Unit) {
    for (isSecure in listOf(true, false)) {
        val title = "$name, ${if (isSecure) "over TLS" else "by prior knowledge"}"
        onBoth(title, { if (!isSecure) protocols(listOf(Protocol.H2_PRIOR_KNOWLEDGE)) }) {
            GrpcServer(isSecure).use { server ->
                val grpc = GrpcClient.Builder().client(client).baseUrl(server.url).minMessageToCompress(Long.MAX_VALUE)
                scenario(grpc.build(), server)
            }
        }
    }
}

private fun shouldFailAsAsked(call: () -> Unit) = with(shouldThrow<GrpcException>(call)) {
    listOf(grpcStatus, grpcMessage) shouldBe listOf(GrpcStatus.FAILED_PRECONDITION, "as asked")
}

class WireSpec :
    FunSpec({
        overGrpc("a unary call is answered, blocking or suspending") { grpc, _ ->
            val call = grpc.newCall(SHOUT)
            call.executeBlocking("one") shouldBe "ONE"
            call.responseMetadata?.get("authorization") shouldBe TOKEN
            grpc.newCall(SHOUT).execute("two") shouldBe "TWO"
            hops shouldBe List(2) { "POST /Echo/Shout 200" }
        }

        overGrpc("an error status comes with no body") { grpc, _ ->
            shouldFailAsAsked { grpc.newCall(SHOUT).executeBlocking("fail") }
        }

        overGrpc("a duplex call has each answer before its next message") { grpc, _ ->
            val (requests, responses) = grpc.newStreamingCall(SHOUT).executeBlocking()
            for (word in listOf("one", "two", "three")) {
                requests.write(word)
                responses.read() shouldBe word.uppercase()
            }
            requests.close()
            responses.read() shouldBe null
            responses.close()
            hops shouldBe listOf("POST /Echo/Shout 200")
        }

        overGrpc("a duplex call streams more than a flow-control window each way") { grpc, _ ->
            val text = JettyRoutes.content(100_000).decodeToString()
            coroutineScope {
                val (requests, responses) = grpc.newStreamingCall(SHOUT).executeIn(this)
                launch {
                    repeat(40) { requests.send(text) }
                    requests.close()
                }
                responses.toList().map { it == text.uppercase() } shouldBe List(40) { true }
            }
        }

        overGrpc("an error status comes in the trailers, while the request is still open") { grpc, _ ->
            val (requests, responses) = grpc.newStreamingCall(SHOUT).executeBlocking()
            requests.write("one")
            responses.read() shouldBe "ONE"
            requests.write("fail")
            shouldFailAsAsked { responses.read() }
        }

        overGrpc("an error status comes with no body, while the request is still open") { grpc, _ ->
            val (requests, responses) = grpc.newStreamingCall(SHOUT).executeBlocking()
            requests.write("fail")
            shouldFailAsAsked { responses.read() }
        }

        overGrpc("cancelling a duplex call reaches the server, and the next call works") { grpc, server ->
            val call = grpc.newStreamingCall(SHOUT)
            val (requests, responses) = call.executeBlocking()
            requests.write("one")
            responses.read() shouldBe "ONE"
            call.cancel()
            server.cancelled.await()
            shouldThrow<IOException> { responses.read() }
            grpc.newCall(SHOUT).executeBlocking("two") shouldBe "TWO"
        }
    })
