package dev.berth.recipes.trust

import dev.berth.testing.IPV4_LOOPBACK
import dev.berth.testing.JettyServer
import dev.berth.testing.ServerTls
import dev.berth.testing.TestCa
import dev.berth.testing.serving
import dev.berth.transport.Dns
import io.kotest.core.spec.style.FunSpec
import io.kotest.matchers.shouldBe

class TlsAndDnsSpec :
    FunSpec({
        test("each side proves itself to the other") {
            val ca = TestCa()
            val own = ca.issueClient("shop")
            JettyServer(ServerTls(ca.localhost, clientCa = ca)).serving { client ->
                val response = mutualTls(client, ca.certificateFile, own.certificateFile, own.keyFile).get(tlsUrl())
                response.transfer.connection?.tls?.clientCertificates shouldBe listOf(own.certificate)
            }
        }

        test("a listed host has its address, and others go to the parent's resolver") {
            val asked = mutableListOf<String>()
            JettyServer().serving({ dns = Dns { host -> listOf(IPV4_LOOPBACK).also { asked += host } } }) { client ->
                val listed = withHosts(client, mapOf("shop.test" to IPV4_LOOPBACK))
                listed.get("http://shop.test:$port/").text() shouldBe "hello"
                listed.get("http://other.test:$port/").text() shouldBe "hello"
                asked shouldBe listOf("other.test")
            }
        }
    })
