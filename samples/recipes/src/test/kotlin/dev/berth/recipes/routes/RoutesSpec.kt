package dev.berth.recipes.routes

import dev.berth.message.DIRECT
import dev.berth.recipes.servingBoth
import dev.berth.testing.ScriptedServer
import io.kotest.core.spec.style.FunSpec
import io.kotest.engine.spec.tempdir
import io.kotest.matchers.shouldBe
import kotlinx.coroutines.async
import kotlinx.coroutines.awaitAll
import kotlinx.coroutines.coroutineScope
import kotlinx.coroutines.future.await
import java.net.InetAddress
import java.net.StandardProtocolFamily
import java.net.UnixDomainSocketAddress
import java.nio.ByteBuffer
import java.nio.channels.ServerSocketChannel
import javax.net.SocketFactory
import kotlin.concurrent.thread

class RoutesSpec :
    FunSpec({
        fun mirror() = ScriptedServer.answering { respond(200, it.target) }

        test("a proxy gets all but the excepted hosts") {
            mirror().servingBoth { client, futures ->
                val proxied = throughProxy(client, url(""), "p")
                proxied.get("http://shop.test/a").text() shouldBe "http://shop.test/a"
                proxied.get(url("/b", "localhost")).text() shouldBe "/b"
                requests.map { it.header("Proxy-Authorization") } shouldBe listOf("Basic YXBwOnA=", null)
                val choosy = JavaRoutes.partnersThroughProxy(futures, url(""))
                choosy.get("http://a.partner.test/").await().text() shouldBe "http://a.partner.test/"
                choosy.get(url("/c")).await().text() shouldBe "/c"
            }
        }

        test("a daemon answers on its socket file") {
            val file = tempdir().toPath().resolve("d.sock")
            val listener = ServerSocketChannel.open(StandardProtocolFamily.UNIX).bind(UnixDomainSocketAddress.of(file))
            thread(isDaemon = true) {
                repeat(2) {
                    listener.accept().use { peer ->
                        peer.read(ByteBuffer.allocate(1024))
                        peer.write(Charsets.US_ASCII.encode("HTTP/1.1 200 OK\r\nContent-Length: 1\r\n\r\n7"))
                    }
                }
            }
            listener.servingBoth { client, futures ->
                daemonVersion(client, file) shouldBe "7"
                JavaRoutes.daemonVersion(futures, file).await().text() shouldBe "7"
            }
        }

        test("hooks change where connections come from and go to") {
            ScriptedServer.answering { respond(200, socket.inetAddress.hostAddress) }.servingBoth { client, futures ->
                val canary = toCanary(client, InetAddress.getByName("127.0.0.7"), host, port)
                canary.get("http://shop.test/") { proxy = DIRECT }.text() shouldBe "127.0.0.7"
                val factory = SocketFactory.getDefault()
                val fromJava = JavaRoutes.overSocketsOf(futures, factory).get(url()).await()
                for (response in listOf(overSocketsOf(client, factory).get(url()), fromJava)) {
                    response.status shouldBe 200
                    response.transfer.connection?.remoteAddress shouldBe null
                }
            }
        }

        test("concurrent requests line up on one connection") {
            mirror().servingBoth { client, futures ->
                val paths = List(8) { "/$it" }
                val piped = pipelined(client)
                coroutineScope { paths.map { async { piped.get(url(it)).text() } }.awaitAll() } shouldBe paths
                val javaPiped = JavaRoutes.pipelined(futures)
                paths.map { javaPiped.get(url(it)) }.map { it.await().text() } shouldBe paths
                accepted shouldBe 2
            }
        }
    })
