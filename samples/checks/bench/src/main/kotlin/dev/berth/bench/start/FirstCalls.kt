package dev.berth.bench.start

import dev.berth.HttpClient
import kotlinx.coroutines.runBlocking
import okhttp3.OkHttpClient
import okhttp3.Request
import kotlin.system.exitProcess

internal object BerthFirstCall {
    @JvmStatic
    fun main(args: Array<String>) {
        val response = runBlocking { HttpClient().get(args[0]) }
        printAndExit(response.status, response.bytes())
    }
}

internal object OkHttpFirstCall {
    @JvmStatic
    fun main(args: Array<String>) {
        val response = OkHttpClient().newCall(Request.Builder().url(args[0]).build()).execute()
        printAndExit(response.code, response.body.bytes())
    }
}

// In pieces, because a JVM's first string template takes tens of milliseconds to link.
private fun printAndExit(status: Int, body: ByteArray) {
    print(status)
    print(' ')
    println(String(body))
    exitProcess(0)
}
