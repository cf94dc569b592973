package dev.berth.recipes.apis

import dev.berth.HttpClient
import dev.berth.chain.CallHook
import dev.berth.event.CallEvent
import dev.berth.event.CallListener
import dev.berth.message.AttributeKey

val TENANT = AttributeKey<String>("tenant")

fun withTenant(client: HttpClient, current: ThreadLocal<String>): HttpClient = client.derive {
    callHooks += CallHook { request -> request.with { attribute(TENANT, current.get()) } }
}

fun counted(client: HttpClient, count: (tenant: String?, operation: String?) -> Unit): HttpClient = client.derive {
    listeners += CallListener { event ->
        if (event.type == CallEvent.Type.CALL_ENDED) count(event.request.attribute(TENANT), event.request.pathTemplate)
    }
}
