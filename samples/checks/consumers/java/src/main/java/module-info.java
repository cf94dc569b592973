module consumer {
    requires dev.berth;
    requires dev.berth.futures;
    requires kotlinx.coroutines.core;
    requires kotlinx.serialization.json;
}
