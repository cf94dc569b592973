package dev.berth.internal.pool

import com.tngtech.archunit.core.importer.ClassFileImporter
import dev.berth.HttpClient
import dev.berth.outputOf
import dev.berth.ownJvm
import dev.berth.testing.IPV4_LOOPBACK
import dev.berth.testing.ScriptedServer
import dev.berth.transport.Dns
import io.kotest.core.spec.style.FunSpec
import io.kotest.matchers.string.shouldContain
import kotlinx.coroutines.runBlocking
import java.io.File
import kotlin.time.Duration.Companion.minutes

/** Calls many hosts that are all one server, and prints how many answered. */
object ManyHosts {
    @JvmStatic
    fun main(args: Array<String>): Unit = runBlocking {
        // Unlike one in a jar, a class in a folder needs a descriptor to be loaded.
        ClassFileImporter().importUrl(HttpClient::class.java.protectionDomain.codeSource.location).forEach {
            runCatching { Class.forName(it.name, false, HttpClient::class.java.classLoader) }
        }
        HttpClient { dns = Dns { listOf(IPV4_LOOPBACK) } }.use { client ->
            val answers = List(300) { client.get("http://host$it.test:${args.single()}/").status }
            println("${answers.count { it == 200 }} answered")
        }
    }
}

class FileDescriptorsSpec :
    FunSpec({
        test("a process that runs out of descriptors closes parked connections, and its calls go on").config(
            enabled = File("/bin/sh").exists(),
        ) {
            ScriptedServer.answering { respond() }.use { server ->
                val program = ownJvm(ManyHosts::class, emptyList(), "${server.port}").command()
                val limited = listOf("/bin/sh", "-c", "ulimit -n 256 && exec \"$@\"", "sh") + program
                outputOf(ProcessBuilder(limited), 2.minutes) shouldContain "300 answered"
            }
        }
    })
