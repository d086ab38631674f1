// Each of these files defines its operations as it is imported.

import './arithmetic';
import './compare';
import './leaves';
import './logic';
import './membership';
import './text';
