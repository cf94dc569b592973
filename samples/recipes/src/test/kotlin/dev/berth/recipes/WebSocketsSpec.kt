package dev.berth.recipes

import dev.berth.testing.ScriptedServer
import dev.berth.testing.serving
import io.kotest.core.spec.style.FunSpec
import io.kotest.matchers.shouldBe
import java.security.MessageDigest
import java.util.Base64

class WebSocketsSpec :
    FunSpec({
        test("prices are shown until the server closes") {
            ScriptedServer.answering { request ->
                val key = request.header("Sec-WebSocket-Key") + "258EAFA5-E914-47DA-95CA-C5AB0DC85B11"
                val hash = MessageDigest.getInstance("SHA-1").digest(key.toByteArray())
                val accept = "Sec-WebSocket-Accept: ${Base64.getEncoder().encodeToString(hash)}"
                send("HTTP/1.1 101 OK\r\nUpgrade: websocket\r\nConnection: Upgrade\r\n$accept\r\n\r\n")
                input.readNBytes(6 + "subscribe".length)
                send("\u0081\u000242\u0088\u0002\u0003\u00E8")
                awaitEof()
            }.serving { client ->
                val prices = mutableListOf<String>()
                followPrices(client, "ws://127.0.0.1:$port/", prices::add)?.code shouldBe 1000
                prices shouldBe listOf("42")
            }
        }
    })
