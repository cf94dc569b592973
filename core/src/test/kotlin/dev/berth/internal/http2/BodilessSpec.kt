package dev.berth.internal.http2

import dev.berth.testing.serving
import io.kotest.core.spec.style.FunSpec
import io.kotest.matchers.shouldBe

class BodilessSpec :
    FunSpec({
        test("DATA after a response that can have no body is dropped, whether or not it ends") {
            for ((method, status) in listOf("HEAD" to 200, "GET" to 204, "GET" to 304)) {
                for (ends in listOf(true, false)) {
                    Http2Server {
                        serve {
                            headers(it.stream, ":status: $status", "content-length: 5")
                            data(it.stream, "stray", end = ends)
                        }
                    }.serving { client ->
                        repeat(2) { client.send(url(), method).run { this.status to text() } shouldBe (status to "") }
                        server.sockets.accepted shouldBe 1
                        if (!ends) server.await(FrameType.RST_STREAM).code shouldBe ErrorCode.CANCEL
                    }
                }
            }
        }
    })
