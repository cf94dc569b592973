package dev.berth.recipes.pool

import dev.berth.message.DIRECT
import dev.berth.recipes.servingBoth
import dev.berth.testing.IPV4_LOOPBACK
import dev.berth.testing.ScriptedServer
import dev.berth.transport.Dns
import io.kotest.core.spec.style.FunSpec
import io.kotest.matchers.shouldBe
import kotlinx.coroutines.future.await
import java.net.InetAddress
import java.net.ServerSocket
import java.time.Duration
import kotlin.concurrent.thread
import kotlin.time.Duration.Companion.milliseconds

/** Answers each connection once, with its own address. */
private fun node(address: InetAddress, port: Int) = ServerSocket(port, 8, address).also { listener ->
    thread(isDaemon = true) {
        generateSequence { runCatching(listener::accept).getOrNull() }.forEach { socket ->
            socket.use {
                it.getInputStream().bufferedReader().lineSequence().first(String::isEmpty)
                it.getOutputStream().write("HTTP/1.0 200 OK\r\n\r\n${address.hostAddress}".toByteArray())
            }
        }
    }
}

class ClustersSpec :
    FunSpec({
        test("new connections take the addresses in turn") {
            val addresses = listOf(IPV4_LOOPBACK, InetAddress.getByName("127.0.0.2"))
            val port = autoClose(node(addresses[0], 0)).localPort
            autoClose(node(addresses[1], port))
            val url = "http://cluster.test:$port/"
            val expected = addresses.map { it.hostAddress }.toSet()
            clusterClient().use { client ->
                val local = client.derive {
                    dns = Dns { addresses }
                    proxy = DIRECT
                }
                List(4) { local.get(url).text() }.toSet() shouldBe expected
            }
            JavaClusters.clusterClient().use { client ->
                val local = client.derive { settings ->
                    settings.dns { addresses }
                    settings.proxy(DIRECT)
                }
                List(4) { local.get(url).await().text() }.toSet() shouldBe expected
            }
        }

        test("three failing calls get five retries between them, not nine") {
            ScriptedServer.answering { respond(503) }.servingBoth { client, futures ->
                val sparing = budgeted(client)
                repeat(3) { sparing.get(url()) { retryDelay = 1.milliseconds }.status shouldBe 503 }
                requests.size shouldBe 8
                val javaSparing = JavaClusters.budgeted(futures)
                repeat(3) { javaSparing.get(url()) { request -> request.retryDelay(Duration.ofMillis(1)) }.await() }
                requests.size shouldBe 16
            }
        }
    })
