package dev.berth.recipes.trust

import dev.berth.futures.FutureClient
import dev.berth.message.HttpException
import dev.berth.message.ProxyServer
import dev.berth.recipes.servingBoth
import dev.berth.testing.JettyServer
import dev.berth.testing.ScriptedServer
import dev.berth.testing.ServerTls
import dev.berth.testing.TestCa
import dev.berth.testing.serving
import dev.berth.testing.shouldFail
import io.kotest.core.spec.style.FunSpec
import io.kotest.matchers.shouldBe
import kotlinx.coroutines.future.await

class UntrustedUrlsSpec :
    FunSpec({
        test("a loopback server is refused before it is dialled") {
            ScriptedServer.answering { respond() }.servingBoth { client, futures ->
                shouldFail(HttpException.Kind.INVALID_REQUEST, "addressFilter refuses 127.0.0.1") {
                    forUntrustedUrls(client).get(url())
                }
                shouldFail(HttpException.Kind.INVALID_REQUEST, "addressFilter refuses 127.0.0.1") {
                    JavaUntrustedUrls.forUntrustedUrls(futures).get(url()).await()
                }
                accepted shouldBe 0
            }
        }

        test("a proxy gets the request only once it is trusted") {
            ScriptedServer.answering { respond(200, it.target) }.serving { client ->
                val egress = ProxyServer(url(""))
                shouldFail(HttpException.Kind.INVALID_REQUEST, "trustProxy") {
                    forUntrustedUrls(client).get(url()) { proxy = egress }
                }
                throughEgressProxy(client, egress).get(url("/a")).text() shouldBe url("/a")
            }
        }

        test("a server needs one of the pinned keys") {
            val own = pinOf(TestCa.DEFAULT.localhost.certificate)
            val other = pinOf(TestCa().certificate)
            JettyServer(ServerTls()).serving { client ->
                pinned(client, "127.0.0.1", own, other).get(tlsUrl()).status shouldBe 200
                shouldFail(HttpException.Kind.CERTIFICATE, own) {
                    pinned(client, "127.0.0.1", other, other).get(tlsUrl())
                }
                FutureClient.of(client).use { futures ->
                    JavaUntrustedUrls.pinned(futures, "127.0.0.1", other, own).get(tlsUrl()).await().status shouldBe 200
                    shouldFail(HttpException.Kind.CERTIFICATE, own) {
                        JavaUntrustedUrls.pinned(futures, "127.0.0.1", other, other).get(tlsUrl()).await()
                    }
                }
            }
        }
    })
