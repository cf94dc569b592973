package dev.berth.internal.dns

import dev.berth.event.CallEvent
import dev.berth.testing.EventLog
import dev.berth.testing.ScriptedServer
import dev.berth.testing.serving
import dev.berth.transport.Dns
import io.kotest.core.spec.style.FunSpec
import io.kotest.matchers.shouldBe
import java.net.InetAddress
import java.net.InetSocketAddress
import kotlin.random.Random
import kotlin.time.Duration.Companion.seconds

class AddressRotationSpec :
    FunSpec({
        val addresses = (1..3).map { InetAddress.getByName("127.0.0.$it") }

        test("each address leads in turn however the resolver orders them, and a failed one again after 30 s") {
            var now = 0L
            val rotation = AddressRotation { now }
            fun leaders() = List(6) { rotation.order("a.test", 80, addresses.shuffled(Random(it))).first() }
                .groupingBy { addresses.indexOf(it) }.eachCount()
            leaders() shouldBe mapOf(0 to 2, 1 to 2, 2 to 2)
            rotation.passOver(InetSocketAddress(addresses[1], 80))
            leaders() shouldBe mapOf(0 to 3, 2 to 3)
            rotation.order("a.test", 80, addresses).last() shouldBe addresses[1]
            now += 30.seconds.inWholeNanoseconds
            leaders() shouldBe mapOf(0 to 2, 1 to 2, 2 to 2)
        }

        test("a client tries an address that refuses only once") {
            val log = EventLog()
            ScriptedServer.answering { respond(200, "", "Connection: close") }.serving({
                spreadConnections = true
                dns = Dns { addresses }
                listeners += log
            }) { client ->
                repeat(12) { client.get(url(host = "a.test")).status shouldBe 200 }
                val failed = log.events.filter { it.type == CallEvent.Type.ADDRESS_FAILED }.map { it.detail }
                failed.size shouldBe 2
                failed.distinct() shouldBe failed
            }
        }
    })
